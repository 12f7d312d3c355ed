using System.Numerics;
using Qtt.Devices.Cpu;
using Qtt.Operators;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>A real matrix, such as a shift, that acts only on the variables that are not differentiated.</summary>
internal sealed class MatrixFactor : Factor
{
    private const double RoundOff = 1e-13;

    private readonly Grid grid;
    private readonly Core[] cores;

    private MatrixFactor(Core[] cores, AnyOperator matrix, Frame frame)
    {
        this.cores = cores;
        grid = frame.Serial;
        Size = matrix.Gain.Seen.ToFinite();
        History = matrix.Inherited;
        Noise = matrix.Entries.SettledError.Blame.Relative;
        if (frame.FirstVariable(axis => !Array.TrueForAll(ActingOn(axis), IsIdentity)) is int variable)
        {
            throw new QttInputException(
                $"variable {variable} has both a derivative and a shift or a matrix; an equation takes one or the other in each variable"
            );
        }
    }

    public override double Size { get; }

    public override double Noise { get; }

    public override History History { get; }

    /// <summary>Its real and its imaginary part.</summary>
    public static Addend[] Of(AnyOperator matrix, Frame frame)
    {
        AnyTrain entries = matrix.InLayout(frame.Serial, frame.Effort.Deadline).Entries;
        Addend Part(TensorTrain part, int index) =>
            new(index == 0 ? 1 : Complex.ImaginaryOne, [new MatrixFactor(part.Balanced.Spread(), matrix, frame)]);

        return [.. entries.RealArguments().Select(Part)];
    }

    public override bool Involves(int axis) => true;

    public override bool VariesWith(int axis) => false;

    public override Core At(int axis, double[] points)
    {
        HostMatrix bonds = ActingOn(axis).Select(core => core.Slice(0)).Aggregate((a, b) => a * b);
        return Core.Of(bonds.Rows, points.Length, bonds.Columns, (left, _, right) => bonds[left, right]);
    }

    public override IEnumerable<Outline> OutlinesAlong(int axis) => [];

    public override Core[] ActingOn(int axis) => cores[grid.SitesOf(axis)[0]..(grid.SitesOf(axis)[^1] + 1)];

    private static bool IsIdentity(Core core)
    {
        int size = Pairing.Compose.Size(core.Mode);
        Core expected = Stencils.Diagonal(
            Core.Of(core.LeftRank, size, core.RightRank, (left, _, right) => core[left, 0, right])
        );
        double allowed = RoundOff * core.Values.Max(Math.Abs);
        return core.Values.Zip(expected.Values).All(pair => Math.Abs(pair.First - pair.Second) <= allowed);
    }
}
