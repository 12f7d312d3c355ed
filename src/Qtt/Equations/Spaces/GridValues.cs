using System.Numerics;
using Qtt.Devices.Cpu;
using Qtt.DeviceTrains;
using Qtt.Polynomials;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>How one core of a field becomes digits.</summary>
/// <param name="ToStates">
/// From the core's digit to the reader's first states, in which a length is an RMS value.
/// </param>
/// <param name="Reader">It is used once.</param>
internal sealed record Leg(HostMatrix ToStates, RunReader Reader)
{
    public bool HasEdges { get; private init; }

    /// <summary>For a core that is a digit already, and whose entries are the values over this.</summary>
    public static Leg OfDigit(int mode, double unit = 1)
    {
        double root = Math.Sqrt(mode);
        HostMatrix scaled = HostMatrix.Of(mode, mode, (row, column) => row == column ? unit / root : 0);
        return new(
            scaled,
            new(mode, mode, Enumerable.Range(0, mode).Select(digit => (new Run(digit, digit), 1, root)))
        );
    }

    /// <summary>For a mesh's nodes, read at its box's points.</summary>
    public static Leg OfMesh(Mesh mesh)
    {
        Axis box = mesh.Box;
        double PlaceOf(double edge) => (edge - box.Lower) / box.Width;
        BigInteger FirstFrom(double edge) =>
            (box.Count * new BigInteger(Math.ScaleB(PlaceOf(edge), 128)) + (BigInteger.One << 128) - 1) >> 128;

        HostMatrix toStates = HostMatrix.Zeros(mesh.Size, mesh.Size);
        List<(Run, int, double)> runs = [];
        int filled = 0;
        foreach ((int index, Cell cell) in mesh.Cells.Index())
        {
            Run run = new(FirstFrom(cell.Low), FirstFrom(cell.High) - 1);
            if (run.Last < run.First)
            {
                continue;
            }

            // Where the run's ends are in the cell, from 0 to 1.
            double Within(BigInteger point) =>
                (RunReader.Ratio(point, box.Count) - PlaceOf(cell.Low)) * box.Width / cell.Width;

            int length = cell.Degree + 1;
            double[] narrowing = UnitLegendre.Restriction(
                length,
                Within(run.First) + Within(run.Last) - 1,
                Within(run.Last) - Within(run.First)
            );
            toStates
                .RowRange(mesh.Starts[index], length)
                .ColumnRange(filled, length)
                .Add(cell.Gauss.ToLegendre * new HostMatrix(narrowing, length, length));
            runs.Add((run, length, 1 / mesh.RootOfShare(cell)));
            filled += length;
        }

        return new(toStates.ColumnRange(0, filled), new(box.Count, box.Base, runs)) { HasEdges = runs.Count > 1 };
    }
}

/// <summary>Expands a field to the digits of a grid.</summary>
internal static class GridValues
{
    /// <summary>The values as a train without a grid.</summary>
    /// <param name="field">Has a core for each leg.</param>
    /// <param name="legs">They begin in their order.</param>
    /// <param name="sites">For each site of the result, its leg and its size.</param>
    /// <param name="tolerance">The relative error that this may add.</param>
    /// <param name="effort">Where it runs.</param>
    public static AnyTrain Of(AnyTrain field, Leg[] legs, (int Leg, int Mode)[] sites, double tolerance, Effort effort)
    {
        if (field.IsComplex)
        {
            (int, int)[] withPart = [.. sites, (legs.Length, 2)];
            return AnyTrain.OfParts(Of(field.Parts.Any, [.. legs, Leg.OfDigit(2)], withPart, tolerance, effort).Parts);
        }

        BalancedTrain states = field.Mapped([.. legs.Select(leg => leg.ToStates)]).RealCores.Balanced;
        PolynomialTrain train = PolynomialTrain.RightOrthogonal([.. states.Cores], states.Exponent);

        // A double must hold the error that is allowed.
        PolynomialTrain unit = train with { Exponent = 0 };
        Truncation truncation = new(unit.Rms.Times(tolerance).ToDouble())
        {
            // The points beside an edge between two cells are rare, and have states of their own.
            PointFactor = legs.Any(leg => leg.HasEdges) ? Precision.PointFactor : 0,
        };
        SiteWeights weights = new([.. sites.Select(site => site.Mode)]);
        DigitExpansion expansion = new(
            unit,
            [.. legs.Select(leg => leg.Reader)],
            [.. sites.Select(site => site.Leg)],
            weights
        )
        {
            LogCapOfLogCrest = PointwiseRounding.LogCapOfLogCrest,
        };
        using TrainEngine engine = (effort.Run with { Device = Device.Cpu }).OpenEngine(
            effort.Options.Limits,
            RoundingMethod.Auto
        );
        BalancedTrain values = expansion.Run(engine, truncation, new double[legs.Length + 1]).Train.Download();
        return new(values with { Exponent = values.Exponent + train.Exponent }, null);
    }
}
