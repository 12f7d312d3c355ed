using Qtt.Building;
using Qtt.Devices.Cpu;
using Qtt.Gaussians;

namespace Qtt.Tests.Building;

public class TrialPolicyTests
{
    private const double Tolerance = 1e-8;

    // The policy never runs a device, so any other than the default stands for a card.
    private static readonly Device Card = CpuDevice.OfWidth(128);

    private static readonly Trial FirstRoute = new(Route: 0, Device.Cpu, Tolerance);
    private static readonly Trial LastRoute = new(Route: 1, Device.Cpu, Tolerance);

    [Fact]
    public void TheFirstTrialTakesTheFirstRouteOnTheGivenDevice() =>
        Assert.Equal(FirstRoute with { Device = Card }, PolicyFor(Tolerance).First(Card));

    [Theory]
    [InlineData(2e-8, 12)]
    [InlineData(9e-5, 270_000)]
    public void ANearMissTightensTheToleranceByMoreThanItsExcess(double error, double factor)
    {
        Trial next = After(FirstRoute, Ended(StopReason.ErrorTooLarge, error));
        Assert.Equal(Retried(next.Tolerance), Aim(next));
        Assert.Equal(factor, Tolerance / next.Tolerance, 1e-6);
    }

    [Fact]
    public void AMissedFeatureTightensTheToleranceAThousandfold()
    {
        Trial next = After(FirstRoute, Ended(StopReason.MissedFeature, 1e-9));
        Assert.Equal(Retried(Tolerance / 1000), Aim(next));
    }

    [Fact]
    public void TighteningEndsAtFifteenDigits()
    {
        Trial next = AfterFirstAt(tolerance: 1e-12, Ended(StopReason.ErrorTooLarge, 1e-8));
        Assert.Equal(Retried(1e-15), Aim(next));
    }

    [Fact]
    public void ANearMissWithNoDigitsLeftTakesTheNextRoute()
    {
        Trial next = AfterFirstAt(tolerance: 1e-14, Ended(StopReason.ErrorTooLarge, 1e-10));
        Assert.Equal(LastRoute with { Tolerance = 1e-14 }, next);
    }

    [Theory]
    [InlineData(1e-8, 0.5, 1e-8)]
    [InlineData(1e-14, 1e-10, 1e-14)]
    public void AMissThatTighteningCannotMendIsRetriedWithoutItsSketch(double tolerance, double error, double retried)
    {
        Trial next = AfterFirstAt(tolerance, Ended(StopReason.ErrorTooLarge, error, sketched: true));
        Assert.Equal(Retried(retried), Aim(next));
    }

    [Theory]
    [InlineData(1.1e-3)]
    [InlineData(double.NaN)]
    public void AFarMissTakesTheNextRoute(double error) =>
        Assert.Equal(LastRoute, After(FirstRoute, Ended(StopReason.ErrorTooLarge, error)));

    [Theory]
    [InlineData(StopReason.FixedDegree)]
    [InlineData(StopReason.MaxDegree)]
    [InlineData(StopReason.MaxRank)]
    [InlineData(StopReason.MaxMemory)]
    public void AMissAtACapTakesTheNextRouteHoweverNear(StopReason cap) =>
        Assert.Equal(LastRoute, After(FirstRoute, Ended(cap, 1e-6, sketched: true)));

    [Fact]
    public void ARetryThatMissesTakesTheNextRouteAtTheOriginalTolerance()
    {
        Trial retry = FirstRoute with { Retries = 1, Tolerance = 1e-11 };
        Assert.Equal(LastRoute, After(retry, Ended(StopReason.ErrorTooLarge, 1e-6, sketched: true)));
    }

    [Fact]
    public void ARefusedOrRepeatedLoaderTakesTheNextRoute()
    {
        Assert.Equal(LastRoute, After(FirstRoute, Refused()));
        Assert.Equal(LastRoute, After(FirstRoute, new NothingNew()));
    }

    [Fact]
    public void OutOfMemoryLowersTheRankTwiceAndThenStops()
    {
        OutOfMemory full = new("clenshaw");
        Trial low = After(FirstRoute, full);
        Assert.Equal(FirstRoute with { RankOfLastResort = 24 }, low);

        Trial lowest = After(low, full);
        Assert.Equal(FirstRoute with { RankOfLastResort = 4 }, lowest);
        Assert.Null(After(lowest, full));
    }

    [Fact]
    public void WorkThatOutgrowsTheCpuIsRepeatedOnTheCard()
    {
        Trial retry = LastRoute with { Retries = 1, Tolerance = 1e-11 };
        Assert.Equal(OnCard(retry), After(retry, new OutgrewCpu(Card)));
    }

    [Fact]
    public void TheNextRouteStaysOnTheChosenCard() =>
        Assert.Equal(OnCard(LastRoute), After(OnCard(FirstRoute), Refused()));

    [Fact]
    public void WorkOnACardThatFailsIsRepeatedOnTheCpu()
    {
        Trial retry = LastRoute with { Retries = 1, Tolerance = 1e-11 };
        Assert.Equal(retry, After(OnCard(retry), new CardFailure("out of memory")));
    }

    [Fact]
    public void ConvergenceStopsTheSearch() => Assert.Null(After(FirstRoute, Ended(StopReason.Converged, 1e-9)));

    [Fact]
    public void TheSearchStopsAfterTheLastRoute()
    {
        Assert.Null(After(LastRoute, Ended(StopReason.ErrorTooLarge, 0.5)));
        Assert.Null(After(LastRoute, Refused()));
    }

    [Fact]
    public void AResultOfLastResortStopsTheSearch() =>
        Assert.Null(After(FirstRoute with { RankOfLastResort = 24 }, Ended(StopReason.MaxMemory, 0.5)));

    [Fact]
    public void OutOfMemoryStopsTheSearchIfThereIsAResult() =>
        Assert.Null(After(FirstRoute, new OutOfMemory("clenshaw"), best: Ended(StopReason.ErrorTooLarge, 0.5)));

    [Fact]
    public void AWrongPointIsRetriedWithLessRoomAndThenLeftToOtherRoutesOfBoundedRank()
    {
        TrialPolicy policy = PolicyFor(Tolerance, pointFactor: 100);
        Draft draft = new(Method: "", Plan: "", Dense.RandomTrain(Dense.Bits(8), rank: 5, seed: 0)) { Device = "cpu" };
        Attempt wrong = new(draft, new MeasuredError { RelativeMax = 2e-6 }, StopReason.Converged);
        Trial retry = policy.After(policy.First(Device.Cpu), wrong, best: wrong);
        Assert.Equal((0, 1, 5), (retry.Route, retry.Retries, Math.Round(retry.PointFactor, 9)));
        Assert.Equal(LastRoute with { PointFactor = 100, Ceiling = 42 }, policy.After(retry, wrong, best: wrong));

        Assert.Null(policy.After(retry, wrong with { Draft = draft with { Cap = StopReason.MaxRank } }, best: wrong));
        Assert.Null(After(FirstRoute, wrong));
    }

    [Fact]
    public void WhatNoRouteCanMendStopsTheSearch()
    {
        Assert.Null(After(FirstRoute, Ended(StopReason.UncheckedFeatures, 1e-9)));
        Assert.Null(After(FirstRoute, Ended(StopReason.MaxRank, 1e-3, hopeless: true)));
    }

    [Fact]
    public void APoorResultOfAHopelessFunctionGetsOneCoarseRival()
    {
        Attempt poor = Ended(StopReason.MaxRank, 0.5, hopeless: true);
        Trial coarse = After(FirstRoute, poor);
        Assert.True(coarse.IsCoarse);
        Assert.Null(After(coarse, poor));
    }

    [Fact]
    public void WorstPointsGoWithEveryLaterTrial()
    {
        Trial retry = After(FirstRoute, Ended(StopReason.ErrorTooLarge, 1e-7) with { Worst = [0, 1] });
        Trial other = After(retry, Ended(StopReason.ErrorTooLarge, 1e-7) with { Worst = [1, 1] });
        Assert.Equal(1, other.Route);
        Assert.Equal(["01", "11"], other.Suspects.Select(digits => string.Concat(digits)));
    }

    [Fact]
    public void OutOfTimeWithNoResultTheTrialsGetEverQuicker()
    {
        OutOfTime late = new(Salvaged: null);
        Trial quick = After(OnCard(LastRoute), late);
        Trial quicker = After(quick, Refused());
        Trial constant = After(quicker, late);
        Assert.Equal((Device.Cpu, 24, 64), (quick.Device, quick.RankOfLastResort, quick.DegreeInHaste));
        Assert.Equal((4, 8), (quicker.RankOfLastResort, quicker.DegreeInHaste));
        Assert.True(constant.IsConstant);
        Assert.Null(After(constant, Ended(StopReason.ErrorTooLarge, 2)));
    }

    [Fact]
    public void OutOfTimeOnlyAResultWorseThanAConstantGetsARival()
    {
        Assert.Null(After(FirstRoute, new OutOfTime(null), best: Ended(StopReason.ErrorTooLarge, 1e-7)));
        Assert.True(After(FirstRoute, new OutOfTime(null), best: Ended(StopReason.ErrorTooLarge, 2)).IsConstant);
    }

    [Fact]
    public void ADensityIsTightenedWhileItsL1ErrorHalvesAndThenTakesItsSecondRoute()
    {
        static Attempt Swept(double error) =>
            new(
                new Draft("gaussian", Plan: "", Train: null) { Device = "cpu" },
                new MeasuredError { RelativeL1 = error },
                StopReason.ErrorTooLarge
            );

        TrialPolicy policy = new(new DensityStandard(new Standard(Tolerance, ErrorNorm.Auto), true), routeCount: 2);
        Trial Next(Trial last, double error) => policy.After(last, Swept(error), Swept(error));

        Trial second = Next(FirstRoute, 21 * Tolerance);
        Assert.Equal(100, Tolerance / second.Tolerance, 1e-9);
        Assert.Equal(2, Next(second, 5 * Tolerance).Retries);
        Assert.Equal(LastRoute, Next(second, 15 * Tolerance));
        Assert.Equal(LastRoute, Next(FirstRoute, 100 * Tolerance));
        Assert.Null(Next(second, 0.6 * Tolerance));
    }

    private static TrialPolicy PolicyFor(double tolerance, double pointFactor = 0) =>
        new(new Standard(tolerance, ErrorNorm.Auto) { PointFactor = pointFactor }, routeCount: 2);

    private static Trial After(Trial last, Ending ending, Attempt best = null) =>
        PolicyFor(Tolerance).After(last, ending, best ?? ending as Attempt);

    private static Trial AfterFirstAt(double tolerance, Attempt attempt)
    {
        TrialPolicy policy = PolicyFor(tolerance);
        return policy.After(policy.First(Device.Cpu), attempt, best: attempt);
    }

    private static Trial Retried(double tolerance) => FirstRoute with { Retries = 1, Tolerance = tolerance };

    private static Trial Aim(Trial trial) => trial with { ExcessBefore = null };

    private static Trial OnCard(Trial trial) => trial with { Device = Card, IsOnChosenCard = true };

    private static Refusal Refused() => new(new MethodRefusedException($"it does not apply"));

    private static Attempt Ended(StopReason stop, double error, bool sketched = false, bool hopeless = false)
    {
        Draft draft = new(Method: "", Plan: "", Train: null)
        {
            Device = "cpu",
            RestsOnGuess = sketched,
            IsHopeless = hopeless,
            Cap = stop is >= StopReason.FixedDegree and <= StopReason.MaxMemory ? stop : null,
        };
        return new Attempt(draft, new MeasuredError { RelativeRms = error }, stop);
    }
}
