using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;
using static KeOS.Cosmos.Runtime.LibrarySockets;

namespace KeOS.Cosmos.Runtime;

/// <summary>The options of sockets, to which the library gives Windows's numbers.</summary>
internal static unsafe class OptionPlugs
{
    private const int LibrarySocketLevel = 0xFFFF, LibraryReuse = 4, LibraryExclusive = ~LibraryReuse;
    private const int SocketLevel = SocketOptions.Level, Level4 = 0, TcpLevel = 6, Level6 = 41;
    private const int ReuseAddress = 2, Linger = 13, ReusePort = 15, ReceiveTimeout = 20, SendTimeout = 21;

    private static int Unknown => Report(KernelError.NotSupported);

    [Plug("SystemNative_SetSockOpt")]
    private static int Set(nint fd, int level, int name, byte* value, int length)
    {
        if (level != LibrarySocketLevel || name is not (LibraryReuse or LibraryExclusive))
            return Translate(level, name) is var (own, option) ? SetRaw(fd, own, option, value, length) : Unknown;
        if (length != sizeof(int))
            return Report(KernelError.InvalidArgument);

        // Sharing an address as Windows means it takes both of Linux's options.
        int shares = (*(int*)value != 0) == (name == LibraryReuse) ? 1 : 0;
        SetRaw(fd, SocketLevel, ReusePort, (byte*)&shares, sizeof(int));
        return SetRaw(fd, SocketLevel, ReuseAddress, (byte*)&shares, sizeof(int));
    }

    [Plug("SystemNative_GetSockOpt")]
    private static int Get(nint fd, int level, int name, byte* value, int* length)
    {
        int outcome = Translate(level, name) is var (own, option) ? GetRaw(fd, own, option, value, length) : Unknown;
        if (outcome == 0 && (level, name, *length) == (LibrarySocketLevel, LibraryExclusive, sizeof(int)))
            *(int*)value ^= 1;
        return outcome;
    }

    [Plug("SystemNative_SetRawSockOpt")]
    private static int SetRaw(nint fd, int level, int name, byte* value, int length) => Report(
        SocketAt(fd).Fails(out SocketFile? socket, out KernelError error)
            ? error
            : socket.SetOption(level, name, new ReadOnlySpan<byte>(value, length)));

    [Plug("SystemNative_GetRawSockOpt")]
    private static int GetRaw(nint fd, int level, int name, byte* value, int* length)
    {
        Span<byte> found = stackalloc byte[SocketFile.LongestOption];
        if (SocketAt(fd).Fails(out SocketFile? socket, out KernelError error)
            || socket.GetOption(level, name, found).Fails(out int size, out error))
            return Report(error);
        *length = Math.Min(size, *length);
        found[..*length].CopyTo(new Span<byte>(value, *length));
        return 0;
    }

    [Plug("SystemNative_GetSocketErrorOption")]
    private static int TakeError(nint fd, int* pending)
    {
        if (SocketAt(fd).Fails(out SocketFile? socket, out KernelError error))
            return Report(error);
        *pending = Report(socket.TakeError());
        return 0;
    }

    [Plug("SystemNative_SetLingerOption")]
    private static int SetLinger(nint fd, byte* linger) => SetRaw(fd, SocketLevel, Linger, linger, 2 * sizeof(int));

    [Plug("SystemNative_GetLingerOption")]
    private static int GetLinger(nint fd, byte* linger)
    {
        int length = 2 * sizeof(int);
        return GetRaw(fd, SocketLevel, Linger, linger, &length);
    }

    [Plug("SystemNative_SetReceiveTimeout")]
    private static int SetReceiveTimeout(nint fd, int milliseconds) => SetTimeout(fd, ReceiveTimeout, milliseconds);

    [Plug("SystemNative_SetSendTimeout")]
    private static int SetSendTimeout(nint fd, int milliseconds) => SetTimeout(fd, SendTimeout, milliseconds);

    // The stack joins no multicast groups. Every use of an option links these, so they cannot be left unplugged.
    [Plug("SystemNative_GetIPv4MulticastOption")]
    private static int GetGroup4(nint fd, int option, void* value) => Unknown;

    [Plug("SystemNative_SetIPv4MulticastOption")]
    private static int SetGroup4(nint fd, int option, void* value) => Unknown;

    [Plug("SystemNative_GetIPv6MulticastOption")]
    private static int GetGroup6(nint fd, int option, void* value) => Unknown;

    [Plug("SystemNative_SetIPv6MulticastOption")]
    private static int SetGroup6(nint fd, int option, void* value) => Unknown;

    private static int SetTimeout(nint fd, int name, int milliseconds)
    {
        long* time = stackalloc long[] { milliseconds / 1000, milliseconds % 1000 * 1000 };
        return SetRaw(fd, SocketLevel, name, (byte*)time, 2 * sizeof(long));
    }

    /// <summary>Linux's level and name, if the option exists here.</summary>
    private static (int Level, int Name)? Translate(int level, int name) => (level, name) switch
    {
        (LibrarySocketLevel, 0x0002) => (SocketLevel, 30),  // AcceptConnection
        (LibrarySocketLevel, LibraryReuse or LibraryExclusive) => (SocketLevel, ReusePort),
        (LibrarySocketLevel, 0x0008) => (SocketLevel, 9),   // KeepAlive
        (LibrarySocketLevel, 0x0020) => (SocketLevel, 6),   // Broadcast
        (LibrarySocketLevel, 0x1001) => (SocketLevel, 7),   // SendBuffer
        (LibrarySocketLevel, 0x1002) => (SocketLevel, 8),   // ReceiveBuffer
        (LibrarySocketLevel, 0x1007) => (SocketLevel, 4),   // Error
        (LibrarySocketLevel, 0x1008) => (SocketLevel, 3),   // Type
        (Level4, 3) => (Level4, 1),                         // TypeOfService
        (Level4, 4) => (Level4, 2),                         // IpTimeToLive
        (Level4, 19) => (Level4, 8),                        // PacketInformation
        (Level6, 4 or 21) => (Level6, 16),                  // IpTimeToLive, HopLimit
        (Level6, 19) => (Level6, 49),                       // PacketInformation
        (Level6, 27) => (Level6, 26),                       // IPv6Only
        (TcpLevel, 1) => (TcpLevel, 1),                     // NoDelay
        (TcpLevel, 3) => (TcpLevel, 4),                     // TcpKeepAliveTime
        (TcpLevel, 16) => (TcpLevel, 6),                    // TcpKeepAliveRetryCount
        (TcpLevel, 17) => (TcpLevel, 5),                    // TcpKeepAliveInterval
        _ => null,
    };
}
