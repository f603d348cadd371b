using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Files;

/// <summary>
/// All of one send or receive but the data. Addresses and control messages are bytes in Linux's formats. To a send,
/// the two spans are what was given. To a receive they are room, which it fills.
/// </summary>
public ref struct SocketMessage(MessageFlags flags, Span<byte> address = default, Span<byte> control = default)
{
    private const int HeaderSize = 16;

    private readonly Span<byte> _address = address;
    private readonly Span<byte> _control = control;

    /// <summary>What the caller asked for.</summary>
    public readonly MessageFlags Flags => flags;

    /// <summary>Where to send. Empty means the socket's peer.</summary>
    public readonly ReadOnlySpan<byte> Destination => _address;

    /// <summary>What a receive has to report.</summary>
    public MessageFlags Outcome { get; set; }

    /// <summary>The length of the sender's address, after a receive.</summary>
    public int AddressLength { get; private set; }

    /// <summary>How much of the control messages has been written or read.</summary>
    public int ControlLength { get; private set; }

    /// <summary>
    /// How many bytes of data one more control message could have. Negative if not even its header fits.
    /// </summary>
    public readonly int ControlRoom => _control.Length - ControlLength - HeaderSize;

    /// <summary>Whether the caller gave any of these flags.</summary>
    public readonly bool Has(MessageFlags any) => (flags & any) != 0;

    /// <summary>For a receive: says who sent the data.</summary>
    public void SetSender(scoped ReadOnlySpan<byte> sender) =>
        AddressLength = sender.TryCopyTo(_address) ? sender.Length : 0;

    /// <summary>For a receive: adds as much of a control message as fits.</summary>
    public void AddControl(int level, int type, scoped ReadOnlySpan<byte> data)
    {
        int room = ControlRoom;
        if (room < data.Length)
            Outcome |= MessageFlags.ControlTruncated;
        if (room < 0)
            return;

        data = data[..Math.Min(data.Length, room)];
        Span<byte> rest = _control[ControlLength..];
        MemoryMarshal.Write(rest, new Header((ulong)(HeaderSize + data.Length), level, type));
        data.CopyTo(rest[HeaderSize..]);
        ControlLength += Math.Min(Aligned(HeaderSize + data.Length), rest.Length);
    }

    /// <summary>
    /// For a send: takes the next control message. False at the end; InvalidArgument for a bad length.
    /// </summary>
    public Result<bool> NextControl(out int level, out int type, out ReadOnlySpan<byte> data)
    {
        (level, type) = (0, 0);
        data = default;
        if (ControlRoom < 0)
            return false;

        Span<byte> rest = _control[ControlLength..];
        (ulong length, level, type) = MemoryMarshal.Read<Header>(rest);
        if (length < HeaderSize || length > (ulong)rest.Length)
            return KernelError.InvalidArgument;
        data = rest[HeaderSize..(int)length];
        ControlLength += Math.Min(Aligned((int)length), rest.Length);
        return true;
    }

    private static int Aligned(int length) => (length + sizeof(long) - 1) & -sizeof(long);

    /// <summary>Linux's <c>struct cmsghdr</c>.</summary>
    private readonly record struct Header(ulong Length, int Level, int Type);
}
