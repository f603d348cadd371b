using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

/// <summary>A chain that was started with &amp;.</summary>
internal sealed class BackgroundJob(int number, string text, ShellJob job)
{
    private readonly WaitQueue _ended = new();
    private volatile bool _hasEnded;
    private int _status;

    public int Number => number;

    public string Text => text;

    public ShellJob Job => job;

    /// <summary>That of the last program of its first pipeline.</summary>
    public int? ProcessId { get; init; }

    /// <summary>Null while it runs.</summary>
    public int? Status => _hasEnded ? _status : null;

    public bool WasReported { get; set; }

    public void End(int status)
    {
        _status = status;
        _hasEnded = true;
        _ended.WakeAll();
    }

    /// <summary>Gives its status, unless the wait is interrupted.</summary>
    public int Wait()
    {
        for (int ticket = _ended.Ticket; !_hasEnded; ticket = _ended.Ticket)
        {
            if (!_ended.WaitInterruptibly(ticket, Deadline.Never).IsOk)
                return ShellStatus.Failed;
        }

        WasReported = true;
        return _status;
    }
}
