namespace Qtt;

// What a train says of its own accuracy. The first reading may measure, which takes some milliseconds.
public sealed partial class TensorTrain
{
    /// <summary>Its distance from the function that it stands for, through everything that it was made from.</summary>
    public TotalError Error => Any.TotalError(CancellationToken.None);

    /// <summary>
    /// Why it is in doubt: a step of its history failed, or its error has grown far past their tolerances. Null if it
    /// is not. It completes "the train comes from …", and follows the train through operations and files.
    /// </summary>
    public string? Warning => Any.Reviewed(CancellationToken.None).Warning;
}

public sealed partial class ComplexTrain
{
    /// <inheritdoc cref="TensorTrain.Error"/>
    public TotalError Error => Any.TotalError(CancellationToken.None);

    /// <inheritdoc cref="TensorTrain.Warning"/>
    public string? Warning => Any.Reviewed(CancellationToken.None).Warning;
}
