using System.Net.Sockets;

namespace KeOS.Cosmos.Tool.Machines;

/// <summary>
/// Under <c>-icount</c> it is QEMU's main loop that moves the clock of a halted CPU. QEMU 7.2 sometimes lets that loop
/// sleep for good, and the guest's timers then never fire. Any event wakes it, so this one knocks at a monitor of
/// its own. The guest sees nothing of that.
/// </summary>
internal sealed class ClockNudger : IDisposable
{
    private static readonly TimeSpan s_period = TimeSpan.FromMilliseconds(100);

    private readonly Timer _timer;

    public ClockNudger(string path, List<string> qemuArguments)
    {
        qemuArguments.AddRange("-chardev", $"socket,id=nudge,path={Qemu.Escape(path)},server=on,wait=off");
        qemuArguments.AddRange("-mon", "chardev=nudge");
        _timer = new Timer(_ => Knock(path), null, s_period, s_period);
    }

    public void Dispose() => _timer.Dispose();

    private static void Knock(string path)
    {
        using var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        try
        {
            socket.Blocking = false;
            socket.Connect(new UnixDomainSocketEndPoint(path));
        }
        catch (SocketException)
        {
            // QEMU is not listening yet, is busy, or has ended.
        }
    }
}
