using Qtt.DeviceTrains;
using Qtt.Methods;

namespace Qtt.Planning;

/// <summary>Gathers a product's truncation bound from those of its parts. It has none if any part has none.</summary>
internal sealed class ProductBound
{
    private double? absolute = 0;
    private double? relative = 0;

    /// <summary>
    /// Counts a part whose error is magnified by the gain, or without one stays the same in relative terms.
    /// </summary>
    public void Add(Built part, double? gain)
    {
        if (part.Bound == 0)
        {
            return;
        }

        if (gain is not null)
        {
            absolute += gain * part.Bound;
        }
        else
        {
            relative += part.Bound is double bound ? new WideNumber(bound).Over(part.Train.Rms).ToDouble() : null;
        }
    }

    /// <summary>The finished product with its bound.</summary>
    public Built Of(DeviceTrain product) => new(product, absolute + (relative * product.Rms.ToDouble()));
}
