using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Network;

/// <summary>
/// One machine's IP networking. It is a state machine that is handed frames and the time, so a test can run several
/// against each other with no thread and no waiting.
/// <list type="bullet">
/// <item>One lock guards all of it. <see cref="Enter"/> takes that lock and reads the clock.</item>
/// <item>A call on a socket sends its own packets. Frames that arrive, and alarms, are for <see cref="Poll"/>.</item>
/// <item>Whatever is cheaper in a batch waits until the lock is given up: packets on the loopback interface,
/// acknowledgements, telling the cards, and waking threads.</item>
/// </list>
/// </summary>
internal sealed class NetworkStack
{
    /// <summary>How many frames or alarms one <see cref="Poll"/> takes on, so that programs get their turn.</summary>
    private const int Batch = 64;

    private readonly RawMutex _lock = new();
    private readonly Func<long> _clock;
    private readonly WaitQueue _poller;
    private readonly long[] _counts = new long[(int)Counter.TcpResetsSent + 1];
    private readonly List<WaitQueue> _toWake = [];
    private long _nextPoll = Time.Never;
    private byte[]? _scratch;

    /// <param name="clock">Gives the time in nanoseconds.</param>
    /// <param name="poller">Woken when <see cref="Poll"/> must come sooner than it last said.</param>
    public NetworkStack(Func<long> clock, WaitQueue poller)
    {
        (_clock, _poller) = (clock, poller);
        (Routes, Ip, Icmp) = (new RouteTable(this), new IpLayer(this), new Icmp(this));
        (Udp, Tcp) = (new Udp(this), new Tcp(this));
        Interfaces = [Loopback = new LoopbackInterface(this)];
        Loopback.Add(new InterfaceAddress(IpAddress.Loopback4, prefixLength: 8)).Expect();
        Loopback.Add(new InterfaceAddress(IpAddress.Loopback6, prefixLength: 128)).Expect();
    }

    /// <summary>The time at which the lock was taken.</summary>
    public long Now { get; private set; }

    public Alarms Alarms { get; } = new();

    public List<NetworkInterface> Interfaces { get; }

    public LoopbackInterface Loopback { get; }

    public RouteTable Routes { get; }

    public IpLayer Ip { get; }

    public Icmp Icmp { get; }

    public Udp Udp { get; }

    public Tcp Tcp { get; }

    public List<RawSocket> RawSockets { get; } = [];

    /// <summary>Room in which to put one datagram together.</summary>
    public Span<byte> Scratch => _scratch ??= new byte[ushort.MaxValue];

    public long this[Counter counter] => _counts[(int)counter];

    public void Count(Counter counter) => _counts[(int)counter]++;

    public Guard Enter()
    {
        RawMutexGuard held = _lock.Lock();
        Now = _clock();
        return new Guard(this, held);
    }

    /// <summary>Wakes a queue once the lock is free, so that the woken do not run into it.</summary>
    public void Wake(WaitQueue queue)
    {
        if (_toWake.Count == 0 || _toWake[^1] != queue)
            _toWake.Add(queue);
    }

    public NetworkInterface? FindInterface(int index) => Interfaces.Find(link => link.Index == index);

    public NetworkInterface? FindInterface(string name) => Interfaces.Find(link => link.Name == name);

    /// <summary>
    /// Takes in what has arrived and does what is due. Returns the time by which it must be called again.
    /// </summary>
    public long Poll()
    {
        using Guard guard = Enter();
        bool hasMore = false;
        foreach (NetworkInterface link in Interfaces)
            hasMore |= link.Receive(Batch);
        Alarms.Sound(Now, Batch);
        FinishBatch();
        return _nextPoll = hasMore ? Now : Alarms.Earliest;
    }

    private void FinishBatch()
    {
        do
        {
            Loopback.Deliver();
            Tcp.SendPending();
        }
        while (Loopback.HasPackets);

        foreach (NetworkInterface link in Interfaces)
            link.Flush();
    }

    private void Leave(RawMutexGuard held)
    {
        InlineArray8<WaitQueue?> toWake = default;
        Span<WaitQueue?> later = toWake;
        using (held)
        {
            FinishBatch();
            if (Alarms.Earliest < _nextPoll)
            {
                _nextPoll = Alarms.Earliest;
                Wake(_poller);
            }

            for (int index = 0; index < _toWake.Count; index++)
            {
                if (index < later.Length)
                    later[index] = _toWake[index];
                else
                    _toWake[index].WakeAll();
            }

            _toWake.Clear();
        }

        foreach (WaitQueue? queue in later)
            queue?.WakeAll();
    }

    /// <summary>Holds the stack's lock.</summary>
    public readonly ref struct Guard
    {
        private readonly NetworkStack _stack;
        private readonly RawMutexGuard _held;

        public Guard(NetworkStack stack, RawMutexGuard held)
        {
            _stack = stack;
            _held = held;
        }

        public void Dispose() => _stack.Leave(_held);
    }
}
