using System.Collections.Concurrent;
using Qtt.Gpu;
using Qtt.IO;

namespace Qtt.Python;

/// <summary>One request with its operands, which gathers what the operation makes and says.</summary>
/// <param name="request">What was asked for.</param>
/// <param name="trains">Its operands.</param>
/// <param name="numbers">Its numbers.</param>
/// <param name="ask">Waits for Python's answer.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class Session(
    Request request,
    IReadOnlyDictionary<string, AnyTrain> trains,
    double[] numbers,
    Func<Message, double[]> ask,
    CancellationToken cancellation
) : IProgress<BuildProgress>
{
    // A device compiles its kernels once, so it stays open.
    private static readonly ConcurrentDictionary<string, Device> Devices = [];

    private readonly List<string> warnings = [];
    private DeviceScope? scope;

    public Request Request => request;

    public Given Given { get; } = new(request.Options);

    public IReadOnlyDictionary<string, AnyTrain> Trains => trains;

    public required IReadOnlyDictionary<string, AnyOperator> Operators { get; init; }

    /// <summary>The first operand as it is, which may be an unformed product.</summary>
    public AnyTrain Own => trains.Values.First();

    public AnyTrain Other => trains.Values.Last();

    /// <summary>The same for work on its cores.</summary>
    public AnyTrain Workable => Own.Workable(cancellation);

    public AnyTrain WorkableOther => Other.Workable(cancellation);

    public double[] Numbers => numbers;

    public CancellationToken Cancellation => cancellation;

    public IProgress<BuildProgress>? Progress => request.Progress ? this : null;

    /// <summary>The trains that it made: one as a rule, and for a sweep one for each of its members.</summary>
    public AnyTrain[] Results { get; private set; } = [];

    public AnyOperator? MadeOperator { get; private set; }

    private List<string> AllWarnings => [.. scope?.CardFailures ?? [], .. warnings];

    /// <summary>Every request may name a device, which then holds for all its work.</summary>
    public Message OnDevice(Func<Session, Message> operation)
    {
        using DeviceScope own = new(Devices.GetOrAdd(Given.DeviceName(), GpuDevices.OpenAlone));
        scope = own;
        return operation(this);
    }

    public double[] Ask(Message question) => ask(question);

    public void Warn(params IEnumerable<Phrase?> cautions) =>
        warnings.AddRange(cautions.OfType<Phrase>().Select(Keywords.Words.Say));

    /// <summary>Says which operands are in doubt, as the command does of its files.</summary>
    public void WarnOfOperands() =>
        Warn(
            trains
                .DistinctBy(train => train.Value)
                .Select(train => train.Value.Reviewed(cancellation).CautionAbout(train.Key))
        );

    /// <summary>The value, once its doubts have been said.</summary>
    public T Warned<T>(Outcome<T> outcome)
    {
        Warn(Warnings.Of(outcome, [], cancellation));
        return outcome.Value;
    }

    public Message Reply(AnyTrain train, params double[] values)
    {
        Results = [train];
        return Reply(values, TrainFacts.Of(train));
    }

    public Message Reply(AnyTrain[] members, double[]? values = null)
    {
        Results = members;
        Reply reply = new(AllWarnings, null, null, null) { Members = Array.ConvertAll(members, TrainFacts.Of) };
        return new(MessageKind.Done, Json.Text(reply, Wire.Default.Reply), values);
    }

    public Message Reply(AnyOperator made)
    {
        MadeOperator = made;
        OperatorFacts facts = new(GridJson.Of(made.Grid), made.IsComplex, made.HasDerivatives);
        return new(
            MessageKind.Done,
            Json.Text(new(AllWarnings, null, null, null) { Operator = facts }, Wire.Default.Reply)
        );
    }

    /// <summary>The result speaks for its operands, whose errors may have ceased to matter.</summary>
    public Message Reply(Outcome<AnyTrain> outcome) => Reply(Warned(outcome));

    /// <summary>What is found out about a train only when it is asked for, and warns of nothing.</summary>
    public static Message Facts(TotalError? error, Phrase? caution)
    {
        Reply reply = new([], null, null, null)
        {
            Error = error is null ? null : TotalErrorJson.Of(error),
            Caution = caution is null ? null : Keywords.Words.Say(caution),
        };
        return new(MessageKind.Done, Json.Text(reply, Wire.Default.Reply));
    }

    public Message Reply(
        double[] values,
        TrainFacts? train = null,
        MomentsJson? moments = null,
        ExtremaJson? extrema = null
    ) => new(MessageKind.Done, Json.Text(new Reply(AllWarnings, train, moments, extrema), Wire.Default.Reply), values);

    /// <summary>A sum over a grid, as its parts.</summary>
    public Message Reply(WideNumber[] parts) => Reply(Narrowed(parts));

    /// <summary>The parts of a number, with a warning if it is beyond a float.</summary>
    public double[] Narrowed(params WideNumber[] parts)
    {
        WideNumber larger = parts.MaxBy(part => part.Log);
        if (larger.Sign != 0 && !double.IsNormal(larger.ToDouble()))
        {
            double log = larger.Log + (Math.Log(parts.Sum(part => Math.Exp(2 * (part.Log - larger.Log)))) / 2);
            string value = string.Join(" + i*", parts);
            Warn(
                new Phrase($"the result, {value}, is beyond the range of a float; the logarithm of its size is {log}")
            );
        }

        return Array.ConvertAll(parts, part => part.ToDouble());
    }

    public void Report(BuildProgress value)
    {
        double? error = value.Error is double known ? Json.Finite(known) : null;
        Progress step = new(
            value.Stage,
            value.Step,
            value.Steps,
            value.Ranks.DefaultIfEmpty(1).Max(),
            error,
            value.Elapsed.TotalSeconds
        );
        ask(new Message(MessageKind.Progress, Json.Text(step, Wire.Default.Progress)));
    }
}
