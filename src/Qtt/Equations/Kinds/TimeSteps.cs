namespace Qtt.Equations;

/// <summary>
/// Follows du/dt = A·u in one direction of time, by rational steps whose length it chooses. A step's error is its
/// distance from a second rule's, which does not damp what it cannot resolve.
/// </summary>
/// <param name="space">Holds A.</param>
/// <param name="sweeper">Solves with it, in complex values.</param>
/// <param name="effort">Its aim is for all steps together.</param>
/// <param name="total">The last time.</param>
internal sealed class TimeSteps(Space space, Sweeper sweeper, Effort effort, double total)
{
    // A's frequencies stay the same, so a length that has passed is used for so many more steps unchecked.
    private const int UncheckedSteps = 7;

    // Without a time limit it gives up beyond so many steps, or for one dense core so many steps times its entries.
    private const double MostSteps = 4000;
    private const double MostDenseWork = 2e9;

    // Each step damps a diffusion's fast parts by a fixed factor, so it needs a few however short the time is.
    private const int LeastSteps = 4;
    private const double LeastDamping = 0.03;

    private const double RoundOffOfStep = 1e-13;

    private double last;
    private int stepsUnchecked;
    private AnyTrain? guess;

    /// <summary>The longest step that the error is known to allow.</summary>
    public double Longest { get; set; } = double.PositiveInfinity;

    /// <summary>Whether that length is taken unchecked, as it is while the mesh is still sought.</summary>
    public bool IsTrusting { get; init; }

    /// <summary>Those at the ends of some steps, spread over the whole time.</summary>
    public List<AnyTrain> Visited { get; } = [];

    public double Unsettled { get; private set; }

    public bool ReachedMaxRank { get; private set; }

    public int Count { get; private set; }

    private double Affordable =>
        (effort.Options.TimeLimit, sweeper.IsExact) switch
        {
            (not null, _) => 1e9,
            (_, true) => MostDenseWork / Math.Pow(Math.Max(space.Operator.Rows[0], 100), 2),
            _ => MostSteps,
        };

    /// <summary>The unknowns at a later time; null if that takes too many steps.</summary>
    public AnyTrain? Advance(AnyTrain unknowns, double now, double time)
    {
        // A finer solve has more steps than the one before, whose errors it would else repeat.
        double cap = Math.Abs(time) / Math.Ceiling(LeastSteps * Math.Pow(1.25, effort.Checks));
        while (Math.Abs(time - now) > RoundOffOfStep * Math.Abs(last))
        {
            double count = Math.Ceiling(((time - now) * Math.Sign(total) / Math.Min(cap, Longest)) - 1e-9);
            double step = (time - now) / Math.Max(1, count);
            if (Count + count > Affordable && Longest < cap)
            {
                return null;
            }

            // The very same length keeps the factors of a dense core.
            bool isSame = Math.Abs(step - last) <= RoundOffOfStep * Math.Abs(last);
            last = isSame ? last : step;
            AnyTrain next = Apply(Pade.Damping, unknowns);
            stepsUnchecked = isSame ? stepsUnchecked - 1 : -1;
            if (stepsUnchecked < 0 && !IsTrusting && !Passes(unknowns, next, stepsLeft: count - 1))
            {
                continue;
            }

            unknowns = next;
            now = count <= 1 ? time : now + last;
            Count++;
            if (now / total * Trajectory.Stations >= Visited.Count + 1)
            {
                Visited.Add(unknowns);
            }
        }

        return unknowns;
    }

    /// <summary>What a step may leave, and what each of its solves. The errors of solves add in squares.</summary>
    private (double OfStep, double OfSolve) Aims()
    {
        double share = last / total;
        return (effort.Aim * share, Math.Max(0.5 * effort.Aim * Math.Sqrt(share / Pade.Poles), 1e-15));
    }

    private AnyTrain Apply(PadeFactor[] rule, AnyTrain unknowns)
    {
        double aim = Aims().OfSolve;
        foreach (PadeFactor factor in rule)
        {
            guess = sweeper.Solve(unknowns, factor.Pole / last, guess ?? unknowns, aim);
            Unsettled = Math.Max(Unsettled, sweeper.Unsettled);
            ReachedMaxRank |= sweeper.ReachedMaxRank;
            unknowns = effort.Rounded(Sitewise.Sum((factor.Kept, unknowns), (factor.Solved / last, guess)), aim);
        }

        if (effort.Run.Feed.IsDue)
        {
            effort.Report(unknowns.Ranks);
        }

        return unknowns;
    }

    /// <summary>Whether a step is good enough. It sets the length of those to come.</summary>
    private bool Passes(AnyTrain before, AnyTrain after, double stepsLeft)
    {
        AnyTrain miss = Sitewise.Sum((1, after), (-1, Apply(Pade.Neutral, before)));
        (double ofStep, double ofSolve) = Aims();
        double noise = Math.Max(RoundOffOfStep, sweeper.IsExact ? 0 : 20 * Math.Max(ofSolve, Unsettled));
        double allowed = Math.Max(ofStep, noise);
        double error = miss.Over(after);
        if (error > allowed && error * Fading(miss, after, stepsLeft) <= allowed)
        {
            return true;
        }

        // The error of a step goes with its length to twice the number of poles.
        double change = 0.9 * Math.Pow(allowed / Math.Max(error, 1e-300), 1.0 / ((2 * Pade.Poles) - 1));
        bool passes = error <= allowed;
        bool stays = passes && change < 1.3;
        Longest = stays ? Longest : Math.Abs(last) * Math.Clamp(change, 0.2, 2);
        stepsUnchecked = passes ? UncheckedSteps : 0;
        return passes;
    }

    /// <summary>
    /// By how much the steps to come will shrink an error beside the solution, judged by their rates now.
    /// </summary>
    private double Fading(AnyTrain error, AnyTrain solution, double stepsLeft)
    {
        double RateOf(AnyTrain unknowns)
        {
            AnyTrain rough = effort.Rounded(unknowns, 0.1);
            return space.Operator.Form(rough, rough).Real;
        }

        double logOfStep = Math.Max(RateOf(error) * last, Math.Log(LeastDamping)) - (RateOf(solution) * last);
        return Math.Min(1, Math.Exp(logOfStep * stepsLeft));
    }
}
