using Qtt.Reordering;

namespace Qtt.Tests.Reordering;

public class RearrangementTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void EveryPointKeepsItsValue(int seed)
    {
        Axis[] axes = [new(0, 1, 3), new(-1, 1, 2, 3), new(2, 5, 2)];
        Grid from = Layouts.Shuffled(axes, seed);
        Grid to = Layouts.Shuffled(axes, seed + 10);
        TensorTrain train = Dense.RandomTrain([.. from.ModeSizes], rank: 3, seed).WithGrid(from);
        Dense.AssertClose(Dense.Values(to, point => train.Evaluate(point)), Rearrangement.To(train, to));
    }
}
