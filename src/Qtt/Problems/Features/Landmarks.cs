namespace Qtt.Problems;

/// <summary>Where a function on a grid may hide something, on that grid's own axes, and points to look there.</summary>
internal sealed class Landmarks
{
    // Every point is weighted against every cloud, so only so many features get one. All get points of their own.
    private const int MostClouds = 96;
    private const int MostPieces = 8192;
    private const int DrawsAroundFeature = 3;

    // A jump is found to within a point or so.
    private static readonly int[] Neighbours = [-2, -1, 0, 1, 2];

    private static readonly double[] IntoTails = [-4, -2.5, -1.5, 1.5, 2.5, 4];

    private readonly Problem problem;
    private readonly GridFunction function;
    private readonly FeatureMap map;
    private LevelPoints? levels;
    private Cloud[]? clouds;

    public Landmarks(Problem problem, GridFunction function)
    {
        this.problem = problem;
        this.function = function;
        map = new FeatureMap(problem, function.Node);
        Features = OnOwnAxes(map.Features);
        int count = Math.Min(MostClouds, Features.Count);
        Clouded =
        [
            .. Enumerable.Range(0, count).Select(index => Features[(int)((long)index * Features.Count / count)]),
        ];
    }

    /// <summary>The caller's pivots, the inputs' extremes and the function's own features.</summary>
    public List<Feature> Features { get; }

    /// <summary>The features that have <see cref="Clouds"/>, in the same order.</summary>
    public List<Feature> Clouded { get; }

    public Cloud[] Clouds => clouds ??= [.. Clouded.Select(feature => Cloud.Around(function.Grid, feature))];

    /// <summary>False if there were more features than could be followed.</summary>
    public bool IsComplete => map.IsComplete && Levels.IsComplete;

    /// <summary>Whether the f of some part f(G) has a jump or a narrow peak.</summary>
    public bool HasNarrowLevels => Levels.HasNarrow;

    /// <summary>The <see cref="LevelPoints"/>.</summary>
    public List<Feature> LevelPlaces => OnOwnAxes(Levels.Points);

    private LevelPoints Levels => levels ??= new LevelPoints(problem, function.Node, new Random(0));

    /// <summary>The digits of the features themselves, random in the variables that one leaves open.</summary>
    public int[] AtFeatures(Random random) => At(Features, random, anchor: null);

    /// <summary>The digits of the <see cref="LevelPoints"/>.</summary>
    public int[] AtLevels(Random random) => At(LevelPlaces, random, anchor: null);

    /// <summary>The same on new paths, for a check of a method that may have learnt the others by heart.</summary>
    public int[] AtFreshLevels(Random random) =>
        At(OnOwnAxes(new LevelPoints(problem, function.Node, random).Points), random, anchor: null);

    /// <summary>The digits of the <see cref="PlacesBesideFeatures"/>.</summary>
    public int[] BesideFeatures(Random random, int[]? anchor) => At(PlacesBesideFeatures(random), random, anchor);

    /// <summary>Places on and beside every narrow feature, and one in each narrow piece of a survey.</summary>
    public List<Feature> PlacesBesideFeatures(Random random)
    {
        List<Feature> places = [];
        foreach (Feature feature in Features.Where(feature => feature is { IsNarrow: true, IsHint: false }))
        {
            places.AddRange(Neighbours.Select(step => Moved(feature, axis => step * axis.Spacing)));
            for (int draw = 0; draw < DrawsAroundFeature; draw++)
            {
                places.Add(Moved(feature, axis => ((2 * random.NextDouble()) - 1) * feature.Size * axis.Width));
            }
        }

        places.AddRange(OnOwnAxes(InPieces(random)));
        places.AddRange(function.CallsDelegate && !function.HasInputs ? Clouded.SelectMany(Tails) : []);
        return places;
    }

    /// <summary>The digits of some places. The open variables are random, or for half of them the anchor's.</summary>
    public int[] At(List<Feature> places, Random random, int[]? anchor)
    {
        Grid grid = function.Grid;
        int[] digits = function.Uniform(places.Count, random);
        foreach ((int point, Feature place) in places.Index())
        {
            Span<int> own = digits.AsSpan(point * grid.SiteCount, grid.SiteCount);
            if (anchor is not null && random.Next(2) == 0)
            {
                anchor.CopyTo(own);
            }

            foreach ((int axis, double coordinate) in place.Axes.Zip(place.Centre))
            {
                Axis line = grid.Axes[axis];
                line.WriteDigits(Math.Clamp(coordinate, line.Lower, line.Upper), own, grid.SitesOf(axis));
            }
        }

        return digits;
    }

    /// <summary>A mode's tail may lie across the edge of a large cell, in any one variable.</summary>
    private IEnumerable<Feature> Tails(Feature mode) =>
        from place in Enumerable.Range(0, mode is { IsNarrow: true, Axes.Length: > 1 } ? mode.Axes.Length : 0)
        from sizes in IntoTails
        let moved = Moved(mode, axis => sizes * mode.Size * axis.Width).Centre[place]
        select mode with
        {
            Centre = [.. mode.Centre[..place], moved, .. mode.Centre[(place + 1)..]],
        };

    private List<Feature> OnOwnAxes(IEnumerable<Feature> features) =>
        [.. features.Select(feature => feature.On(function.Axes)).Where(feature => !feature.Axes.IsEmpty)];

    private Feature Moved(Feature feature, Func<Axis, double> offset) =>
        feature with
        {
            Centre = [.. feature.Axes.Zip(feature.Centre, (axis, centre) => centre + offset(function.Grid.Axes[axis]))],
        };

    /// <summary>Most pieces are only the flanks of a feature, so of very many a sample is enough.</summary>
    private IEnumerable<Feature> InPieces(Random random)
    {
        double chance = (double)MostPieces / map.Surveys.Sum(entry => entry.Survey.Pieces.Count);
        foreach ((int axis, Survey survey) in map.Surveys)
        {
            foreach (Interval window in survey.Pieces.Select(piece => piece.Window))
            {
                Feature place = new(
                    [axis],
                    [window.Low + (window.Width * random.NextDouble())],
                    window.Width / problem.Grid.Axes[axis].Width
                );
                if (place.IsNarrow && random.NextDouble() < chance)
                {
                    yield return place;
                }
            }
        }
    }
}
