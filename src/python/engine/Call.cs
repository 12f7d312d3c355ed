using System.Diagnostics.CodeAnalysis;
using Qtt.Cli;
using Qtt.IO;

namespace Qtt.Python;

/// <summary>
/// One request as it runs: the messages between its worker and Python, and then the train that it made.
/// </summary>
[SuppressMessage("Usage", "CA2213", Justification = "The worker may still use them, and they hold no handles.")]
internal sealed class Call : IDisposable
{
    private readonly CancellationTokenSource cancellation = new();
    private readonly SemaphoreSlim posted = new(0);
    private readonly SemaphoreSlim answered = new(0);
    private readonly Lock asking = new();
    private Message? message;
    private double[] answer = [];

    public StoredTrain? Train { get; private set; }

    /// <summary>
    /// Reads the request on the caller's thread, while its memory and its trains are sure to be there.
    /// </summary>
    public void Start(Func<Request> read)
    {
        try
        {
            Request request = read();
            Worker.Run(() => Run(request), Post);
        }
        catch (Exception failure)
        {
            Post(MessageOf(failure));
        }
    }

    public Message? Wait(int milliseconds) => posted.Wait(milliseconds) ? message : null;

    public void Answer(double[] numbers)
    {
        answer = numbers;
        answered.Release();
    }

    public void Dispose() => cancellation.Cancel();

    private static Message MessageOf(Exception failure)
    {
        (ExitStatus status, string text) = Tool.Classify(failure);
        MessageKind kind = failure switch
        {
            _ when status == ExitStatus.BadInput => MessageKind.BadInput,
            IOException or UnauthorizedAccessException => MessageKind.FileFailure,
            OutOfMemoryException => MessageKind.OutOfMemory,
            _ => MessageKind.OtherFailure,
        };
        return new Message(kind, text);
    }

    private Message Run(Request request)
    {
        try
        {
            Session session = new(request, Ask, cancellation.Token);
            Operations.Run(session);
            Train = session.Result;
            return session.Reply();
        }
        catch (Exception failure)
        {
            return MessageOf(failure);
        }
    }

    private void Post(Message next)
    {
        message = next;
        posted.Release();
    }

    private double[] Ask(Message question)
    {
        lock (asking)
        {
            Post(question);
            answered.Wait(cancellation.Token);
            double[] given = answer;
            answer = [];
            return given;
        }
    }
}
