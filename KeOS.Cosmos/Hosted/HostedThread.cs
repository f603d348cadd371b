using System.Threading;

namespace KeOS.Cosmos.Hosted;

/// <summary>A thread of the host, as the kernel's locks see it.</summary>
internal sealed class HostedThread() : ThreadBase(Thread.CurrentThread.Name ?? "host")
{
    private readonly object _gate = new();
    private bool _wasUnparked;

    private protected override Result StartAnother(string name, Action body)
    {
        new Thread(body.Invoke) { Name = name, IsBackground = true }.Start();
        return Result.Ok;
    }

    internal override void Park(Deadline deadline)
    {
        lock (_gate)
        {
            if (!_wasUnparked)
                Monitor.Wait(
                    _gate,
                    (int)Math.Clamp(((deadline.Nanoseconds - Clock.Nanoseconds) / 1_000_000) + 1, 0, int.MaxValue));
            _wasUnparked = false;
        }
    }

    internal override void Unpark()
    {
        lock (_gate)
        {
            _wasUnparked = true;
            Monitor.Pulse(_gate);
        }
    }
}
