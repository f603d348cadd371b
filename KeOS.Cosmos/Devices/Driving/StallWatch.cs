using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// Warns when threads are inside a driver's method and none comes out. It cannot get them out, since the device may
/// still use their memory.
/// </summary>
internal sealed class StallWatch
{
    // Several short waits, so that the time in which a virtual machine is frozen counts as only one of them.
    private const int Looks = 10;

    private readonly string _name;
    private readonly Delegate _method;
    private readonly TimeSpan _patience;
    private readonly KernelTimer _timer;
    private int _threadsInside;
    private int _looksWithoutProgress;

    public StallWatch(string name, Delegate method, TimeSpan patience)
    {
        (_name, _method, _patience) = (name, method, patience);
        _timer = new KernelTimer(new WorkItem(Look).Schedule);
    }

    public void Enter()
    {
        if (Interlocked.Increment(ref _threadsInside) == 1)
            LookLater();
    }

    public void Leave()
    {
        Volatile.Write(ref _looksWithoutProgress, 0);
        Interlocked.Decrement(ref _threadsInside);
    }

    private void LookLater() => _timer.Arm(Deadline.After(TimeSpan.FromTicks(_patience.Ticks / Looks)));

    private void Look()
    {
        if (Volatile.Read(ref _threadsInside) == 0)
            return;
        LookLater();
        if (Interlocked.Increment(ref _looksWithoutProgress) == Looks)
            Log.Warn($"{_name}: still waiting for {Machine.Runtime.Describe(_method)} to return");
    }
}
