namespace Qtt.Tests;

/// <summary>Assertions that many folders share.</summary>
internal static class Expect
{
    /// <summary>The call throws exactly this type, with the cause in its message.</summary>
    public static void Throws<TException>(string cause, Func<object> call)
        where TException : Exception => Assert.Contains(cause, Assert.Throws<TException>(call).Message);

    public static void BadInput(string cause, Func<object> call) => Throws<QttInputException>(cause, call);

    public static void BadFile(string cause, Func<object> call) => Throws<InvalidDataException>(cause, call);

    public static void Near(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) < tolerance);

    public static void SameCores(TensorTrain expected, TensorTrain actual) =>
        Assert.Equal(expected.Cores.Select(core => core.Values), actual.Cores.Select(core => core.Values));
}
