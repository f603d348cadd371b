using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// An Ethernet card, as its driver publishes it. The network stack calls one method at a time, so the driver needs no
/// lock for its rings, and none of them may sleep. Frames have no checksum at their end. The card should accept
/// broadcasts and all multicasts.
/// </summary>
public abstract class NetworkCard
{
    /// <summary>The longest frame: a header, and 1500 bytes.</summary>
    public const int LongestFrame = 1514;

    // Replaced whole.
    private static NetworkCard[] s_all = [];

    /// <summary>The cards that drivers have published, in that order.</summary>
    public static IReadOnlyList<NetworkCard> All => Volatile.Read(ref s_all);

    /// <summary>Woken when a card has come or gone, or has something to report.</summary>
    public static WaitQueue Changed { get; } = new();

    /// <summary>Its six-byte hardware address.</summary>
    public abstract ReadOnlySpan<byte> Address { get; }

    /// <summary>The device that it belongs to. Once that is released, the card must not be used.</summary>
    public Device? Device { get; private set; }

    /// <summary>
    /// Gives the next frame that has arrived, or an empty span. It stays valid until the next call, and the stack goes
    /// on calling until it gets an empty one.
    /// </summary>
    public abstract ReadOnlySpan<byte> Receive();

    /// <summary>Gives room for the longest frame, or an empty span while the card's queue is full.</summary>
    public abstract Span<byte> BeginSend();

    /// <summary>Queues the frame that has been written in the room from <see cref="BeginSend"/>.</summary>
    public abstract void EndSend(int length);

    /// <summary>Tells the card of the frames that have been queued.</summary>
    public abstract void Flush();

    internal void Join(Device device)
    {
        Device = device;
        Change(cards => [.. cards, this]);
        device.OnRelease(() => Change(cards => Array.FindAll(cards, card => card != this)));
    }

    /// <summary>Says that frames have arrived. An interrupt handler may call it.</summary>
    protected static void Signal() => Changed.WakeAll();

    private static void Change(Func<NetworkCard[], NetworkCard[]> change)
    {
        NetworkCard[] before;
        do
            before = Volatile.Read(ref s_all);
        while (Interlocked.CompareExchange(ref s_all, change(before), before) != before);
        Signal();
    }
}
