using System.Numerics;
using System.Text.Json;
using Qtt.IO;

namespace Qtt.Tests.Cli;

/// <summary>
/// Every operation through the command, Python and C#, on a real train f, a complex one z, a train in doubt called
/// rough, and spike, which a careless rounding gets wrong at one point.
/// </summary>
public class FrontTests
{
    private const string GridFlags = "--dims 2 --domain 0:2 --bits 8";

    private static readonly Grid Plane = Grid.Uniform(0, 2, 8, 2);

    [Fact(Explicit = true)]
    public void AllThreeFrontsAgree()
    {
        using Scratch scratch = new();
        string python = PythonPackage.InstallIn(scratch);
        scratch.Qtt($"build exp(-9*(x1-1)^2-7*(x2-1)^2+x1*x2) {GridFlags} --tol 1e-9 -o @f.h5").Succeeded();
        scratch.Qtt($"build exp(i*x1*x2-9*(x1-1)^2-7*(x2-1)^2) {GridFlags} --tol 1e-9 -o @z.h5").Succeeded();
        scratch.Qtt("build 1+exp(-1e14*(x-0.5)^2) --bits 30 -o @spike.h5").Succeeded();
        Assert.Equal(3, scratch.Qtt($"build 2+sin(9*x1*x2) {GridFlags} --max-rank 3 -o @rough.h5").Status);
        scratch.Qtt("fourier @z.h5 --variable 2 -o @spectrum.h5").Succeeded();
        scratch.Write("covariance.csv", "1,0.5\n0.5,2\n");
        scratch.Qtt("gaussian --covariance @covariance.csv --bits 7 -o @density.h5").Succeeded();

        Stored inputs = new(scratch);
        Making[] makings = Makings(inputs);
        Reading[] readings = Readings(inputs);
        IEnumerable<string> calls = makings
            .Select((row, index) => $"said(lambda: ({row.Python}).save('python{index}.h5'))")
            .Concat(readings.Select(row => $"said(lambda: {row.Python})"));
        string[] lines = scratch.Run(python, "-B", "-c", Script + string.Join('\n', calls)).Succeeded().Lines;
        Said[] fromPython = [.. lines.Select(line => JsonSerializer.Deserialize<Said>(line))];

        Assert.Multiple([
            .. makings.Select((row, index) => (Action)(() => Compare(scratch, row, index, fromPython[index]))),
            .. readings.Select(
                (row, index) => (Action)(() => Compare(scratch, row, fromPython[makings.Length + index]))
            ),
        ]);
    }

    [Fact(Explicit = true)]
    public void AdviceNamesWhatEachFrontTakes()
    {
        using Scratch scratch = new();
        string python = PythonPackage.InstallIn(scratch);
        Ran command = scratch.Qtt("build sin(99*x^2) --bits 12 --method clenshaw --degree 9 -o @f.h5");
        Assert.Contains("raise or drop --degree, but a kink, jump or singularity needs --method auto", command.Errors);

        // The advice of a file is reworded too.
        string script = "import qtt_gpu as qtt; print(qtt.load('f.h5').report.advice)";
        string keywords = scratch.Run(python, "-B", "-c", script).Succeeded().Output;
        Assert.Contains("raise or drop degree, but a kink, jump or singularity needs method='auto'", keywords);
        Assert.Contains(
            "raise or drop Degree, but a kink, jump or singularity needs Method = BuildMethod.Auto",
            TrainFile.Read(scratch.Path("f.h5")).Report.Advice
        );
    }

    [Fact(Explicit = true)]
    public void TheCommandsFiguresAreThoseOfTheLibrary()
    {
        using Scratch scratch = new();
        scratch.Qtt($"build exp(sin(x1*x2)) {GridFlags} --tol 1e-9 -o @f.h5").Succeeded();
        double Figure(string command, string key) => scratch.Qtt($"{command} @out.h5 --json").Json(key).GetDouble();

        TensorTrain f = new Stored(scratch).Real("f");
        Assert.Equal(f.Round(1e-4).RelativeError, Figure("convert @f.h5 --tol 1e-4", "relativeError"));
        Assert.Equal(f.Round(1e-4).MeasureError().Max, Figure("convert @f.h5 --tol 1e-4", "largestError"));
        Assert.Equal(f.Derivative().Step, Figure("derivative @f.h5 -o", "step"));
        Assert.Equal(f.Derivative().PointErrorEstimate, Figure("derivative @f.h5 -o", "pointErrorEstimate"));
        Assert.Equal(f.EstimateMarginal([0]).Error.ToDouble(), Figure("marginal @f.h5 --keep 1 -o", "errorEstimate"));
        Assert.Equal(TrainTransforms.Fourier(f).RelativeError, Figure("fourier @f.h5 -o", "relativeError"));
    }

    [Fact]
    public void EveryDeviceHasTheReleasedKeys()
    {
        using Scratch scratch = new();
        JsonElement cpu = scratch.Qtt("devices --json").Json("devices")[0];
        Assert.Equal(
            "name description memoryBytes isGpu driver",
            string.Join(' ', cpu.EnumerateObject().Select(key => key.Name))
        );
    }

    private const string Script = """
        import json, warnings, numpy as np, qtt_gpu as qtt
        warnings.simplefilter("ignore")
        f, z, rough, spike, spectrum = (qtt.load(f"{name}.h5") for name in "f z rough spike spectrum".split())
        def said(call):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                value = call()
            numbers = np.ravel([] if value is None else value)
            numbers = (numbers.view(float) if numbers.dtype == complex else numbers).tolist()
            print(json.dumps({"Numbers": numbers, "Warnings": [str(warning.message) for warning in caught]}))

        """;

    private static Making[] Makings(Stored inputs)
    {
        TensorTrain f = inputs.Real("f");
        TensorTrain rough = inputs.Real("rough");
        TensorTrain spike = inputs.Real("spike");
        ComplexTrain z = inputs.Complex("z");
        Grid mixed = Plane.Arranged("interleaved");
        Dictionary<int, double> middle = new() { [0] = 1 };
        RoundingOptions loose = new() { Tolerance = 1e-5 };
        RoundingOptions capped = new() { MaxRank = 2 };
        RoundingOptions inMean = new() { Tolerance = 1e-3, Norm = ErrorNorm.Rms };
        Gaussian normal = Gaussian.FromCovariance(
            new[,]
            {
                { 1, 0.5 },
                { 0.5, 2 },
            }
        );
        Dictionary<string, TensorTrain> named = new() { ["a"] = f, ["b"] = rough };
        const string Hopping = "shift(u,1,2)+shift(u,-1,2)+x1*u";
        ComplexOperator lattice = ComplexOperator.FromFormula(Hopping, Plane);
        return
        [
            new(
                $"apply {Hopping} @z.h5 --function exp(-i*x) --tol 1e-7 -o",
                $"qtt.operator('{Hopping}', **z.grid).apply('exp(-i*x)', z, tol=1e-7)",
                lattice.ApplyFunction("exp(-i*x)", z, new() { Tolerance = 1e-7 }).Value
            ),
            new(
                $"spectrum {Hopping} @f.h5 --broadening 1 --energies=-3:5 --energy-bits 9 --tol 1e-7 -o",
                $"qtt.operator('{Hopping}', f=f).spectral_density(f, broadening=1, domain=(-3, 5), bits=9, tol=1e-7)",
                lattice.SpectralDensity(f, 1, new Axis(-3, 5, 9), new() { Tolerance = 1e-7 }).Train
            ),
            new(
                $"build cos(x1*x2) {GridFlags} -o",
                "qtt.build('cos(x1*x2)', **f.grid)",
                TrainBuilder.Build("cos(x1*x2)", Plane).Train
            ),
            new(
                $"build x1^i {GridFlags.Replace("0:2", "1:2")} -o",
                "qtt.build('x1^i', dims=2, domain=(1, 2), bits=8)",
                TrainBuilder.BuildComplex("x1^i", Grid.Uniform(1, 2, 8, 2)).Train
            ),
            new(
                "build a/b --input a=@f.h5 --input b=@rough.h5 -o",
                "f / rough",
                TrainBuilder.Compose("a/b", named).Train
            ),
            new(
                "gaussian --covariance @covariance.csv --bits 7 -o",
                "qtt.gaussian([[1, 0.5], [0.5, 2]], bits=7)",
                normal.Build(normal.Box(7)).Train
            ),
            new("convert @f.h5 --tol 1e-5", "f.round(1e-5)", f.Round(loose).Train) { IsMeasured = true },
            new("convert @z.h5 --tol 1e-5", "z.round(1e-5)", z.Round(loose).Train) { IsMeasured = true },
            new("convert @f.h5 --max-rank 2 --tol 1e-12", "f.round(1e-12, 2)", f.Round(capped).Train)
            {
                IsMeasured = true,
                Advice = f.Round(capped).Advice(),
            },
            new("convert @z.h5 --max-rank 2 --tol 1e-12", "z.round(1e-12, 2)", z.Round(capped).Train)
            {
                IsMeasured = true,
                Advice = z.Round(capped).Advice(),
            },
            new("convert @spike.h5 --tol 1e-3 --norm rms", "spike.round(1e-3, norm='rms')", spike.Round(inMean).Train)
            {
                IsMeasured = true,
                Advice = spike.Round(inMean).Advice(),
            },
            new(
                "convert @f.h5 --reorder interleaved --tol 1e-5",
                "f.reorder('interleaved', 1e-5)",
                f.Reorder(mixed, loose).Train
            )
            {
                IsMeasured = true,
            },
            new(
                "convert @z.h5 --reorder interleaved --tol 1e-5",
                "z.reorder('interleaved', 1e-5)",
                z.Reorder(mixed, loose).Train
            )
            {
                IsMeasured = true,
            },
            new("marginal @f.h5 --keep 2 -o", "f.marginal(1)", f.EstimateMarginal([1]).Value),
            new("marginal @z.h5 --keep 2 -o", "z.marginal(1)", z.EstimateMarginal([1]).Value),
            new("slice @rough.h5 --fix 1=1 -o", "rough.slice({0: 1})", rough.Slice(middle)),
            new("slice @spectrum.h5 --fix 1=1 -o", "spectrum.slice({0: 1})", inputs.Complex("spectrum").Slice(middle)),
            new("derivative @f.h5 --variable 2 -o", "f.derivative(1)", f.Derivative(axis: 1).Train),
            new("derivative @z.h5 --second -o", "z.derivative(second=True)", z.EstimateDerivative(order: 2).Value),
            new("antiderivative @z.h5 --variable 2 -o", "z.antiderivative(1)", z.Antiderivative(axis: 1)),
            new(
                "regrid @f.h5 --bits 11,5 --domain 0.3:1.4 -o",
                "f.regrid([11, 5], (0.3, 1.4))",
                f.Regrid([11, 5], [(0.3, 1.4)])
            ),
            new(
                "shift @z.h5 --distance -0.1 --periodic -o",
                "z.shift(-0.1, periodic=True)",
                z.Shift(-0.1, periodic: true)
            ),
            new(
                "fourier @spectrum.h5 --inverse --domain 1:3 -o",
                "spectrum.fourier(inverse=True, domain=(1, 3))",
                TrainTransforms.UndoFourier(inputs.Complex("spectrum"), new() { Domains = [(1, 3)] }).Train
            ),
            new(null, "np.cumsum(np.roll(np.flip(z, 0), 3, 1), 0)", z.Flip().Roll(3, axis: 1).CumulativeSum()),
            new("fourier @rough.h5 -o", "rough.fourier()", TrainTransforms.Fourier(rough).Train),
            new(
                "fourier @spectrum.h5 --inverse -o",
                "spectrum.fourier(inverse=True)",
                TrainTransforms.UndoFourier(inputs.Complex("spectrum")).Train
            ),
            new("convolve @f.h5 @rough.h5 -o", "f.convolve(rough)", TrainTransforms.Convolve(f, rough).Train),
            new("convolve @z.h5 @f.h5 -o", "z.convolve(f)", TrainTransforms.ConvolveComplex(z, f).Train),
            new(
                "marginal @density.h5 --keep 1 -o",
                "qtt.load('density.h5').marginal(0)",
                inputs.Real("density").EstimateMarginal([0]).Value
            ),
            new(null, "z.real - z.imag", z.Real.Round(0).Train - z.Imaginary.Round(0).Train),
            new(
                null,
                "qtt.compose(lambda v: 1 / (9 + v), rough)",
                TrainBuilder.Compose(value => 1 / (9 + value), rough).Train
            ),
            new(null, "2 * f * rough - f + 1", (2 * f * rough) - f + 1),
            new(null, "(1j * z).conj() * f + z", ((Complex.ImaginaryOne * z).Conjugate() * f) + z),
        ];
    }

    private static Reading[] Readings(Stored inputs)
    {
        static double[] Pair(Complex value) => [value.Real, value.Imaginary];

        TensorTrain f = inputs.Real("f");
        ComplexTrain z = inputs.Complex("z");
        Estimate<WideNumber> ofRough = inputs.Real("rough").EstimateIntegral();
        return
        [
            new("eval @f.h5 --at 1,0.5", "f(1, 0.5)", [f.Evaluate(1, 0.5)]),
            new("eval @z.h5 --at 1,0.5", "z(1, 0.5)", Pair(z.Evaluate(1, 0.5))),
            new("integrate @f.h5", "f.integrate()", [f.EstimateIntegral().Value.ToDouble()]),
            new("integrate @z.h5", "z.integrate()", Pair(z.EstimateIntegral().Value)),
            new("integrate @rough.h5", "rough.integrate()", [ofRough.Value.ToDouble()]) { Warning = ofRough.Warning },
            new(
                "integrate @f.h5 --over 0.3:inf,-inf:1",
                "f.integrate(over=[(0.3, np.inf), (-np.inf, 1)])",
                [f.EstimateIntegralOver([(0.3, 2), (0, 1)]).Value.ToDouble()]
            ),
            new(
                "expect @z.h5 x1*sin(k*x2) --param k=2",
                "z.expect('x1*sin(k*x2)', param={'k': 2})",
                Pair(z.EstimateExpectation("x1*sin(2*x2)").Value)
            ),
            new("moments @f.h5 --json", "f.moments().mean", [.. f.Moments().Mean]) { Key = ["mean"] },
            new("extrema @f.h5 --json", "f.extrema().max.at", [.. f.Extrema().Max.At]) { Key = ["max", "at"] },
            new(
                "sample @f.h5 --count 2 --seed 3",
                "f.sample(2, seed=3).T",
                [.. f.Sample(seed: 3).Take(2).SelectMany(point => point)]
            ),
            new(
                "sample @z.h5 --count 2 --seed 3",
                "z.sample(2, seed=3).T",
                [.. z.Sample(seed: 3).Take(2).SelectMany(point => point)]
            ),
            new(null, "z.dot(f)", Pair(z.Dot(f))),
            new(null, "z.norm()", [z.Norm().ToDouble()]),
        ];
    }

    private static void Compare(Scratch scratch, Making row, int index, Said python)
    {
        AnyTrain own = row.CSharp is TensorTrain real ? real.Any : ((ComplexTrain)row.CSharp).Any;
        AnyTrain fromPython = TrainFile.Read(scratch.Path($"python{index}.h5")).Any;
        AssertSame(row, own, fromPython);
        Assert.DoesNotContain("--", string.Concat(python.Warnings));
        if (row.Advice is not null)
        {
            Assert.Equal(row.Advice.Split(';')[0], python.Warnings[^1].Split(';')[0]);
        }
        else
        {
            Assert.Equal(own.History.Warning, fromPython.History.Warning);
        }

        if (row.Command is null)
        {
            return;
        }

        Ran command = scratch.Qtt($"{row.Command} @command{index}.h5");
        AnyTrain fromCommand = TrainFile.Read(scratch.Path($"command{index}.h5")).Any;
        AssertSame(row, own, fromCommand);
        Assert.Equal(python.Warnings.Length, command.Errors.Count(character => character == '\n'));
        Assert.Equal(
            python.Warnings.Any(warning => warning.StartsWith("not converged", StringComparison.Ordinal)),
            command.Status == 3
        );
        Assert.Equal(fromPython.History.Warning is null, fromCommand.History.Warning is null);
        if (!row.IsMeasured)
        {
            Assert.Equal(own.History.Warning, fromCommand.History.Warning);
        }
    }

    private static void AssertSame(Making row, AnyTrain expected, AnyTrain actual)
    {
        Assert.Equal((expected.Grid, expected.IsComplex), (actual.Grid, actual.IsComplex));
        Assert.Equal(expected.History.Origins, actual.History.Origins);
        Assert.True(expected.Minus(actual).Rms().ToDouble() <= 1e-12 * expected.Rms().ToDouble(), row.Python);
        TotalError wanted = expected.TotalError(default);
        TotalError found = actual.TotalError(default);
        Assert.Equal(wanted.Kind, found.Kind);
        Assert.True(Math.Abs((found.Rms / wanted.Rms) - 1) < 0.2, $"{row.Python}: {found} for {wanted}");
    }

    private static void Compare(Scratch scratch, Reading row, Said python)
    {
        Expect.Near(row.CSharp, python.Numbers, 1e-13);
        Assert.Equal(row.Warning is null, python.Warnings.Length == 0);
        Assert.Contains(row.Warning ?? "", string.Concat(python.Warnings));
        if (row.Command is null)
        {
            return;
        }

        Ran command = scratch.Qtt(row.Command).Succeeded();
        IEnumerable<string> numbers = row.Key is null
            ? command.Lines.Where(line => line != "x1,x2").SelectMany(line => line.Split(','))
            : row
                .Key.Aggregate(JsonDocument.Parse(command.Output).RootElement, (json, key) => json.GetProperty(key))
                .EnumerateArray()
                .Select(number => number.GetRawText());
        Expect.Near(row.CSharp, numbers.Select(text => TextValues.Number(text).Value), 1e-13);
        Assert.Equal(python.Warnings.Length, command.Errors.Count(character => character == '\n'));
    }

    private sealed record Said(double[] Numbers, string[] Warnings);

    /// <summary>The command lacks its last word, the output. Exact algebra has no command.</summary>
    private sealed record Making(string Command, string Python, object CSharp)
    {
        public bool IsMeasured { get; init; }

        public string Advice { get; init; }
    }

    private sealed record Reading(string Command, string Python, double[] CSharp)
    {
        public string[] Key { get; init; }

        public string Warning { get; init; }
    }

    private sealed class Stored(Scratch scratch)
    {
        public TensorTrain Real(string name) => TrainFile.Read(scratch.Path($"{name}.h5")).Train;

        public ComplexTrain Complex(string name) => TrainFile.Read(scratch.Path($"{name}.h5")).ComplexTrain;
    }
}
