namespace Qtt;

/// <summary>One level of a Hermitian operator, and its state.</summary>
/// <typeparam name="T">A real or a complex train.</typeparam>
public sealed class Eigenstate<T>
{
    internal Eigenstate(Solved solved, T state)
    {
        Level = solved.Level;
        LevelError = solved.LevelError;
        State = state;
        Report = solved.Result.Report;
    }

    /// <summary>The eigenvalue.</summary>
    public double Level { get; }

    /// <summary>An estimate of its absolute error.</summary>
    public double LevelError { get; }

    /// <summary>The integral of its squared modulus is 1, and its largest value is real and positive.</summary>
    public T State { get; }

    /// <summary>The state's error, and what to try if it did not converge.</summary>
    public BuildReport Report { get; }
}
