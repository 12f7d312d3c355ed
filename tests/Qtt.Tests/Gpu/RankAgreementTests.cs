namespace Qtt.Tests.Gpu;

public class RankAgreementTests
{
    /// <summary>Near round-off, a device that kept its noise would have far higher ranks.</summary>
    [Theory]
    [InlineData("opencl", BuildMethod.Auto, RoundingMethod.Auto)]
    [InlineData("cuda", BuildMethod.Auto, RoundingMethod.Auto)]
    [InlineData("opencl", BuildMethod.Clenshaw, RoundingMethod.Auto)]
    [InlineData("cuda", BuildMethod.Clenshaw, RoundingMethod.Auto)]
    [InlineData("opencl", BuildMethod.Clenshaw, RoundingMethod.Svd, Explicit = true)]
    [InlineData("cuda", BuildMethod.Clenshaw, RoundingMethod.Svd, Explicit = true)]
    [InlineData("opencl", BuildMethod.Direct, RoundingMethod.Auto, Explicit = true)]
    [InlineData("cuda", BuildMethod.Direct, RoundingMethod.Auto, Explicit = true)]
    [InlineData("opencl", BuildMethod.Patched, RoundingMethod.Auto)]
    [InlineData("cuda", BuildMethod.Patched, RoundingMethod.Auto)]
    [InlineData("opencl", BuildMethod.Cross, RoundingMethod.Auto)]
    [InlineData("cuda", BuildMethod.Cross, RoundingMethod.Auto)]
    public void DevicesAgreeOnRanksWithinFifteenPercent(string device, BuildMethod method, RoundingMethod rounding)
    {
        int RankOn(string name)
        {
            BuildOptions options = new()
            {
                Method = method,
                Rounding = rounding,
                Tolerance = 1e-13,
                Device = TestDevices.Get(name),
            };
            BuildReport report = TrainBuilder.Build("sin(200*x^2)", Grid.Uniform(-1, 1, 25), options).Report;
            Assert.True(report.Converged);
            return report.MaxRank;
        }

        Assert.InRange(RankOn(device) / (double)RankOn("cpu"), 0.85, 1.15);
    }
}
