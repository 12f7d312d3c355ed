namespace Qtt.Tests.Gpu;

public class RankAgreementTests
{
    /// <summary>Near round-off, a device that kept its noise would have far higher ranks.</summary>
    [Theory]
    [InlineData(BuildMethod.Auto, RoundingMethod.Auto)]
    [InlineData(BuildMethod.Clenshaw, RoundingMethod.Auto)]
    [InlineData(BuildMethod.Clenshaw, RoundingMethod.Svd, Explicit = true)]
    [InlineData(BuildMethod.Direct, RoundingMethod.Auto, Explicit = true)]
    [InlineData(BuildMethod.Patched, RoundingMethod.Auto)]
    [InlineData(BuildMethod.Cross, RoundingMethod.Auto)]
    public void DevicesAgreeOnRanksWithinFifteenPercent(BuildMethod method, RoundingMethod rounding)
    {
        int RankOn(string device)
        {
            BuildOptions options = new()
            {
                Method = method,
                Rounding = rounding,
                Tolerance = 1e-13,
                Device = TestDevices.Get(device),
            };
            BuildReport report = TrainBuilder.Build("sin(200*x^2)", Grid.Uniform(-1, 1, 25), options).Report;
            Assert.True(report.Converged);
            return report.MaxRank;
        }

        Assert.InRange(RankOn("opencl") / (double)RankOn("cpu"), 0.85, 1.15);
    }
}
