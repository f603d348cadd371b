using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Network;

/// <summary>
/// The hardware addresses of the machines on one link, for both versions of IP. Packets wait while an address is being
/// asked for. An old answer is still used while it is checked. When the table is full, the least recently used goes.
/// </summary>
internal sealed class NeighbourTable(NetworkStack stack, EthernetInterface link)
{
    public const int MostNeighbours = 256;

    /// <summary>Enough for the fragments of the longest datagram.</summary>
    private const int MostWaitingForOne = 56;
    private const int MostWaiting = 512;
    private const int MostQuestions = 3;
    private const long TrustedFor = 60 * Time.Second;

    private readonly Dictionary<IpAddress, Neighbour> _neighbours = [];
    private readonly byte[] _discarded = new byte[NetworkCard.LongestFrame];
    private Neighbour? _lastUsed;
    private int _waitingCount;

    public IEnumerable<(IpAddress Address, MacAddress? Mac)> All =>
        _neighbours.Values.Select(neighbour => (neighbour.Address, neighbour.Mac));

    /// <summary>Null while the address is not known. It is then being asked for.</summary>
    public MacAddress? Resolve(IpAddress address)
    {
        Neighbour neighbour = _lastUsed?.Address == address ? _lastUsed : _lastUsed = FindOrAdd(address);
        neighbour.UsedAt = stack.Now;
        if (neighbour.QuestionCount == 0 && (neighbour.Mac is null || stack.Now - neighbour.ConfirmedAt > TrustedFor))
            Ask(neighbour);
        return neighbour.Mac;
    }

    /// <summary>Gives room for a packet that will be sent when the address is known.</summary>
    public Span<byte> Hold(IpAddress address, int length)
    {
        List<byte[]> waiting = FindOrAdd(address).Waiting;

        // A neighbour's first packet always has a place, so that a flood cannot keep a real one out.
        if (waiting.Count == MostWaitingForOne || (waiting.Count > 0 && _waitingCount >= MostWaiting))
        {
            stack.Count(Counter.NeighbourUnknown);
            return _discarded.AsSpan(0, length);
        }

        _waitingCount++;
        waiting.Add(new byte[length]);
        return waiting[^1];
    }

    public void Learn(IpAddress address, MacAddress mac, bool mayAdd)
    {
        if ((mayAdd ? FindOrAdd(address) : _neighbours.GetValueOrDefault(address)) is not { } neighbour)
            return;
        (neighbour.Mac, neighbour.ConfirmedAt) = (mac, stack.Now);
        foreach (byte[] packet in StopAsking(neighbour))
        {
            Span<byte> room = link.BeginPacket(address, packet.Length);
            if (packet.AsSpan().TryCopyTo(room))
                link.EndPacket();
        }
    }

    private Neighbour FindOrAdd(IpAddress address)
    {
        if (_neighbours.TryGetValue(address, out Neighbour? neighbour))
            return neighbour;
        if (_neighbours.Count == MostNeighbours)
            Remove(_neighbours.Values.MinBy(other => other.UsedAt)!);
        return _neighbours[address] = new Neighbour(stack, this, address) { UsedAt = stack.Now };
    }

    private void Ask(Neighbour neighbour)
    {
        if (neighbour.QuestionCount++ == MostQuestions)
        {
            foreach (byte[] packet in Remove(neighbour))
                stack.Icmp.ReportToSender(packet, KernelError.HostUnreachable);
            return;
        }

        stack.Alarms.Advance(neighbour, stack.Now + Time.Second);
        if (neighbour.Address.IsV4)
            Arp.Ask(link, neighbour.Address);
        else
            link.Discovery.Ask(neighbour.Address);
    }

    private byte[][] Remove(Neighbour neighbour)
    {
        _neighbours.Remove(neighbour.Address);
        _lastUsed = null;
        return StopAsking(neighbour);
    }

    /// <summary>Returns the packets that were waiting.</summary>
    private byte[][] StopAsking(Neighbour neighbour)
    {
        byte[][] waiting = [.. neighbour.Waiting];
        neighbour.Waiting.Clear();
        neighbour.QuestionCount = 0;
        _waitingCount -= waiting.Length;
        stack.Alarms.Remove(neighbour);
        return waiting;
    }

    private sealed class Neighbour(NetworkStack stack, NeighbourTable table, IpAddress address) : Timed(stack)
    {
        public IpAddress Address => address;

        public List<byte[]> Waiting { get; } = [];

        public MacAddress? Mac { get; set; }

        public long ConfirmedAt { get; set; }

        public long UsedAt { get; set; }

        public int QuestionCount { get; set; }

        public override void OnAlarm() => table.Ask(this);
    }
}
