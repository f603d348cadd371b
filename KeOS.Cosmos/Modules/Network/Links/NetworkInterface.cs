namespace KeOS.Cosmos.Network;

/// <summary>A way out of the IP layer, and the addresses that this machine has there.</summary>
internal abstract class NetworkInterface(NetworkStack stack, int index, string name, int largestMtu)
{
    public const int MostAddresses = 16;

    /// <summary>IPv6 needs this much of every link.</summary>
    public const int SmallestMtu = 1280;

    private readonly int _largestMtu = largestMtu;

    public int Index => index;

    public string Name => name;

    public int Mtu { get; private set; } = largestMtu;

    public bool IsUp { get; private set; } = true;

    public bool IsLoopback => this is LoopbackInterface;

    public MacAddress HardwareAddress { get; protected init; }

    public List<InterfaceAddress> Addresses { get; } = [];

    public (long Packets, long Bytes) Received { get; protected set; }

    public (long Packets, long Bytes) Sent { get; protected set; }

    protected NetworkStack Stack => stack;

    /// <summary>Gives room for an IP packet, or an empty span while the queue is full.</summary>
    public abstract Span<byte> BeginPacket(IpAddress nextHop, int length);

    /// <summary>Sends the packet that has been written in the room from <see cref="BeginPacket"/>.</summary>
    public abstract void EndPacket();

    /// <summary>Takes in at most so many frames, and says whether there may be more.</summary>
    public virtual bool Receive(int most) => false;

    public virtual void Flush()
    {
    }

    public Result SetMtu(int mtu)
    {
        if (mtu < SmallestMtu || mtu > _largestMtu)
            return KernelError.InvalidArgument;
        Mtu = mtu;
        stack.Routes.NoteChange();
        return Result.Ok;
    }

    public virtual void SetUp(bool isUp)
    {
        IsUp = isUp;
        stack.Routes.NoteChange();
    }

    public InterfaceAddress? Find(IpAddress address)
    {
        foreach (InterfaceAddress own in Addresses)
        {
            if (own.Address == address)
                return own;
        }

        return null;
    }

    public bool Owns(IpAddress address) => Find(address)?.TentativeUntil <= stack.Now;

    public bool IsBroadcast(IpAddress address)
    {
        foreach (InterfaceAddress own in Addresses)
        {
            if (own.Broadcast == address)
                return true;
        }

        return address == IpAddress.Broadcast;
    }

    /// <summary>
    /// The best of its addresses to send from: one of the same reach, and then one in the same subnet.
    /// </summary>
    public IpAddress? ChooseSource(IpAddress destination, IpAddress nextHop)
    {
        (IpAddress? best, int bestScore) = (null, -1);
        foreach (InterfaceAddress own in Addresses)
        {
            if (own.Address.IsV4 != destination.IsV4 || own.TentativeUntil > stack.Now)
                continue;
            int score = (own.Address.IsLinkLocal == destination.IsLinkLocal ? 2 : 0)
                + (own.Address.SharesPrefix(nextHop, own.PrefixLength) ? 1 : 0);
            if (score > bestScore)
                (best, bestScore) = (own.Address, score);
        }

        return best;
    }

    public virtual Result Add(InterfaceAddress own)
    {
        if (own.Address.IsAny || own.Address.IsMulticast || (uint)own.PrefixLength > own.Address.Bits)
            return KernelError.InvalidArgument;
        if (Find(own.Address) is not null)
            return KernelError.FileExist;
        if (Addresses.Count == MostAddresses)
            return KernelError.NoSpace;
        Addresses.Add(own);
        stack.Routes.NoteChange();
        return Result.Ok;
    }

    public void Remove(InterfaceAddress own)
    {
        Addresses.Remove(own);
        stack.Routes.NoteChange();
    }
}
