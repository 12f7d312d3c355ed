using System.Globalization;

namespace Qtt.Tests.Building;

/// <summary>
/// The trust property: a build meets its tolerance against dense evaluation, or says that it did not.
/// QTT_RANDOM_BUILDS=FIRST:COUNT runs other seeds than the quick set.
/// </summary>
public class RandomBuildTests
{
    [Fact]
    public void ABuildMeetsItsToleranceOrSaysThatItDidNot()
    {
        int[] range = [.. (Environment.GetEnvironmentVariable("QTT_RANDOM_BUILDS") ?? "0:150").Split(':').Select(text => int.Parse(text, CultureInfo.InvariantCulture))];
        List<string> faults = [];
        Dictionary<string, int> endings = [];
        foreach (int seed in Enumerable.Range(range[0], range[1]))
        {
            (string ending, string fault) = Try(seed);
            endings[ending] = endings.GetValueOrDefault(ending) + 1;
            faults.AddRange(fault is null ? [] : [$"seed {seed}: {fault}"]);
        }

        TestContext.Current.TestOutputHelper.WriteLine(string.Join(", ", endings.Select(ending => $"{ending.Value} {ending.Key}")));
        Assert.True(faults.Count == 0, string.Join('\n', faults));
        Assert.True(endings["converged"] > 0.7 * range[1], "too few builds converge for the property to mean much");
    }

    private static (string Ending, string Fault) Try(int seed)
    {
        Random random = new(seed);
        int dimensions = 1 + random.Next(3);

        // A fifth of the grids are too large for the check to visit every point, so that its sampling is put to the test.
        double bits = random.Next(5) == 0 ? 16.5 : 3 + random.Next(10);
        Grid grid = new(
            Enumerable.Range(0, dimensions).Select(_ => (Base: random.GetItems([2, 2, 2, 3, 5], 1)[0], Lower: random.GetItems([-1, -1, 0, -2.5, 0.3], 1)[0])).ToArray().Select(axis =>
                new Axis(axis.Lower, axis.Lower + random.GetItems([2, 2, 1, 0.01, 3.7], 1)[0], Math.Max(1, (int)Math.Round(bits / dimensions / Math.Log2(axis.Base))), axis.Base)),
            (SiteOrder)random.Next(2));
        RandomFormula inner = RandomFormula.Draw(random, dimensions, 1 + random.Next(3), rough: random.Next(3) == 0);
        double scale = random.Next(2) == 0 ? 1 : Math.Pow(10, random.Next(-250, 251));
        string formula = $"{RandomFormula.Number(scale)}*{inner.Text}";
        BuildMethod method = random.Next(3) == 0 ? BuildMethod.Auto : (BuildMethod)random.Next(6);
        bool expands = method is BuildMethod.Clenshaw or BuildMethod.Direct;
        BuildOptions options = new()
        {
            Method = method,
            Tolerance = Math.Pow(10, -3 - random.Next(11)),
            Rounding = random.Next(4) == 0 ? (RoundingMethod)random.Next(3) : default,
            Basis = expands && random.Next(4) == 0 ? Basis.Parse(random.GetItems(["legendre", "gegenbauer:1.5", "jacobi:0.5,-0.3", "hermite", "laguerre", "power"], 1)[0]) : Basis.Chebyshev,
            MaxDegree = expands ? 150 : 4000,
            MaxRank = random.Next(8) == 0 ? 4 : expands ? 48 : null,
            Seed = seed,
        };
        string story = $"'{formula}' on {grid} by {method}, {options.Basis}, {options.Rounding}, tolerance {options.Tolerance}, rank cap {options.MaxRank}";
        try
        {
            BuildResult result = TrainBuilder.Build(formula, grid, options);
            double[] exact = Dense.Values(grid, x => scale * inner.Function(x)), actual = result.Train.ToDense();
            double error = Dense.RelativeError(exact, actual), acceptable = Math.Max(10 * options.Tolerance, 1e-11);

            // Where the formula itself cancels, the two evaluations of it differ by its round-off.
            bool withinRoundOff = exact.Zip(actual).All(pair => Math.Abs(pair.First - pair.Second) <= 1e-14 * scale);
            return !result.Report.Converged ? ($"not converged ({(method == BuildMethod.Auto && options.MaxRank is null ? "auto" : "restricted")})", result.Report.Advice is null ? $"no advice for {story}" : null)
                : ("converged", error <= 1.5 * acceptable || withinRoundOff ? null : $"error {error:e1}, but reported {result.Report.Error.RelativeRms:e1}, for {story}");
        }
        catch (MethodRefusedException) when (method != BuildMethod.Auto)
        {
            return ("refused", null);
        }
        catch (Exception error)
        {
            return ("threw", $"{error.GetType().Name}: {error.Message} for {story} {error.StackTrace.Split('\n')[0]}");
        }
    }
}
