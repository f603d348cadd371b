namespace KeOS.Cosmos.Network;

/// <summary>
/// Puts datagrams together from their fragments. Fragments that overlap end their datagram (RFC 5722). When too many
/// are incomplete the oldest goes, so a flood delays nobody whose fragments arrive together.
/// </summary>
internal sealed class Reassembler(NetworkStack stack) : Timed(stack)
{
    public const int MostDatagrams = 64;

    private const long Patience = 30 * Time.Second;

    // The oldest is first.
    private readonly List<Datagram> _incomplete = [];
    private byte[]? _whole;

    public int Count => _incomplete.Count;

    /// <summary>
    /// Takes in a fragment. If it was the last that was missing, the packet becomes the whole datagram.
    /// </summary>
    public bool TryComplete(ref IpPacket packet)
    {
        Fragment fragment = packet.Fragment!.Value;
        Datagram datagram = FindOrAdd((packet.Source, packet.Destination, packet.Protocol, fragment.Id));
        if (!datagram.TryAdd(fragment, packet.Payload, ushort.MaxValue - (packet.Source.IsV4 ? Ipv4.HeaderSize : 0)))
        {
            Drop(datagram);
            return false;
        }

        if (datagram.Length is not { } length || datagram.Arrived.CountMissing(0, length) > 0)
            return false;

        var path =
            new IpPath(packet.Interface, packet.Source, packet.Destination, default) { HopLimit = packet.HopLimit };
        Span<byte> whole = (_whole ??= new byte[Ipv6.HeaderSize + ushort.MaxValue]).AsSpan(0, path.HeaderSize + length);
        IpLayer.WriteHeader(whole, path, packet.Protocol, fragment: null);
        datagram.Bytes.Peek(0, whole[path.HeaderSize..]);
        Remove(datagram);
        packet.Whole = whole;
        packet.Payload = whole[path.HeaderSize..];
        packet.Fragment = null;
        return packet.Source.IsV4 || (Ipv6.TryPassExtensions(ref packet) && packet.Fragment is null);
    }

    public override void OnAlarm()
    {
        while (Count > 0 && _incomplete[0].ExpiresAt <= Now)
            Drop(_incomplete[0]);
        if (Count > 0)
            WakeBy(_incomplete[0].ExpiresAt);
    }

    private Datagram FindOrAdd((IpAddress, IpAddress, IpProtocol, uint) key)
    {
        foreach (Datagram datagram in _incomplete)
        {
            if (datagram.Key == key)
                return datagram;
        }

        if (Count == MostDatagrams)
            Drop(_incomplete[0]);
        _incomplete.Add(new Datagram(key, WakeBy(Now + Patience)));
        return _incomplete[^1];
    }

    private void Drop(Datagram datagram)
    {
        Stack.Count(Counter.FragmentsDropped);
        Remove(datagram);
    }

    private void Remove(Datagram datagram)
    {
        datagram.Bytes.Clear();
        _incomplete.Remove(datagram);
    }

    private sealed class Datagram((IpAddress, IpAddress, IpProtocol, uint) key, long expiresAt)
    {
        public (IpAddress, IpAddress, IpProtocol, uint) Key => key;

        public long ExpiresAt => expiresAt;

        public ByteQueue Bytes { get; } = new();

        public RangeSet Arrived { get; } = new();

        /// <summary>Known once the last fragment has come.</summary>
        public int? Length { get; private set; }

        public bool TryAdd(Fragment fragment, ReadOnlySpan<byte> bytes, int longest)
        {
            int end = fragment.Offset + bytes.Length;
            bool isSound = fragment.HasMore
                ? bytes.Length % 8 == 0
                : (Length ?? end) == end && (Arrived.IsEmpty || Arrived.Ranges[^1].End <= end);
            if (!isSound || bytes.IsEmpty || end > (Length ?? longest))
                return false;
            Length = fragment.HasMore ? Length : end;

            // The network may deliver a fragment twice.
            long missing = Arrived.CountMissing(fragment.Offset, end);
            return missing == 0
                || (missing == bytes.Length && Arrived.TryAdd(fragment.Offset, end)
                    && Bytes.TryWrite(fragment.Offset, bytes));
        }
    }
}
