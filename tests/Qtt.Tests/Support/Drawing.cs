using System.Globalization;
using System.Xml.Linq;

namespace Qtt.Tests;

/// <summary>What a plot in SVG shows.</summary>
internal sealed class Drawing(string path)
{
    // Ticks, frames and the legend's samples are shorter than this.
    private const int LeastPointsOfCurve = 100;

    private readonly XElement[] elements = [.. XDocument.Load(path).Descendants()];

    public IEnumerable<string> Labels => Named("text").Select(text => text.Value.Trim());

    /// <summary>Each point's share of its curve's width, and its height in pixels, upwards.</summary>
    public (double Share, double Height)[][] Curves =>
        [.. Named("path").Select(PointsOf).Where(points => points.Length >= LeastPointsOfCurve).Select(Scaled)];

    private static double[][] PointsOf(XElement line)
    {
        string[] numbers = line.Attribute("d").Value.Split(['M', 'L', 'Z', ' '], StringSplitOptions.RemoveEmptyEntries);
        return [.. numbers.Select(text => double.Parse(text, CultureInfo.InvariantCulture)).Chunk(2)];
    }

    private static (double Share, double Height)[] Scaled(double[][] points)
    {
        double left = points[0][0];
        double width = points[^1][0] - left;
        return [.. points.Select(point => ((point[0] - left) / width, -point[1]))];
    }

    private IEnumerable<XElement> Named(string name) => elements.Where(element => element.Name.LocalName == name);
}
