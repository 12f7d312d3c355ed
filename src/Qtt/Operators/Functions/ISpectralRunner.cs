using Qtt.Building;

namespace Qtt.Operators;

/// <summary>Makes one kind of result from the polynomials of a <see cref="SpectralProblem"/>.</summary>
internal interface ISpectralRunner : ITrialRunner
{
    /// <summary>What the result is, for its report.</summary>
    string Title { get; }

    /// <inheritdoc cref="BuildReport.Work"/>
    string Work { get; }

    /// <summary>How to do with a lower degree.</summary>
    Phrase LowerDegree { get; }

    /// <summary>Why the result is not better, where that is no cap and no round-off.</summary>
    Phrase? Shortfall => null;

    int ITrialRunner.RouteCount => 1;

    AnyTrain TrainOf(Draft draft);

    /// <summary>What the errors of the start and of the operator do to the result.</summary>
    Norms InheritedError(Norms ofStart);
}
