using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;
using static KeOS.Cosmos.Runtime.LibrarySockets;

namespace KeOS.Cosmos.Runtime;

/// <summary>Making, naming and connecting sockets. Sound because the class library pins what it passes.</summary>
internal static unsafe class ConnectionPlugs
{
    private const int Tcp = 6, ReuseAddress = 2;
    private const int StopReceiving = 0, StopSending = 1;

    // Its styles and its protocols have Linux's numbers.
    [Plug("SystemNative_Socket")]
    private static int Create(int family, SocketStyle style, int protocol, nint* fd) =>
        Install(SocketFile.Create(new SocketKind(FamilyFromLibrary(family), style, protocol)), fd);

    [Plug("SystemNative_GetSocketType")]
    private static int GetKind(nint fd, int* family, SocketStyle* style, int* protocol, int* isListening)
    {
        if (SocketAt(fd).Fails(out SocketFile? socket, out KernelError error))
            return Report(error);
        (*family, *style, *protocol) = (FamilyToLibrary(socket.Kind.Family), socket.Kind.Style, socket.Kind.Protocol);
        *isListening = socket.IsListening ? 1 : 0;
        return 0;
    }

    [Plug("SystemNative_Bind")]
    private static int Bind(nint fd, int protocol, byte* address, int length)
    {
        if (SocketAt(fd).Fails(out SocketFile? socket, out KernelError error))
            return Report(error);

        // As on the desktop, a server that starts again gets its port at once.
        if (protocol == Tcp)
            socket.SetOption(SocketOptions.Level, ReuseAddress, [1, 0, 0, 0]).Expect();
        return Report(socket.Bind(new ReadOnlySpan<byte>(address, length)));
    }

    [Plug("SystemNative_Listen")]
    private static int Listen(nint fd, int backlog) => Report(
        SocketAt(fd).Fails(out SocketFile? socket, out KernelError error)
            ? error
            : socket.Listen((int)Math.Min((uint)backlog, SocketFile.LargestBacklog)));

    [Plug("SystemNative_Accept")]
    private static int Accept(nint fd, byte* address, int* length, nint* accepted)
    {
        *accepted = -1;
        if (SocketAt(fd).Fails(out SocketFile? listener, out KernelError error))
            return Report(error);
        int outcome = Install(listener.Accept(listener.IsBlocking), accepted);
        if (outcome == 0 && GetPeer(*accepted, address, length) != 0)
            *length = 0;
        return outcome;
    }

    [Plug("SystemNative_Connect")]
    private static int Connect(nint fd, byte* address, int length) => Report(
        SocketAt(fd).Fails(out SocketFile? socket, out KernelError error)
            ? error
            : socket.Connect(new ReadOnlySpan<byte>(address, length), socket.IsBlocking));

    /// <summary>No data goes with the SYN, so the library sends it afterwards.</summary>
    [Plug("SystemNative_Connectx")]
    private static int ConnectWithData(nint fd, byte* address, int length, byte* data, int count, int isFast, int* sent)
    {
        *sent = 0;
        return Connect(fd, address, length);
    }

    [Plug("SystemNative_Disconnect")]
    private static int Disconnect(nint fd)
    {
        if (SocketAt(fd).Fails(out SocketFile? socket, out KernelError error))
            return Report(error);
        bool isDone = socket.Connect(stackalloc byte[16], mayWait: false).IsOk;
        return isDone ? 0 : Report(socket.Shutdown(receiving: true, sending: true));
    }

    [Plug("SystemNative_Shutdown")]
    private static int Shutdown(nint fd, int how) => Report(
        SocketAt(fd).Fails(out SocketFile? socket, out KernelError error)
            ? error
            : socket.Shutdown(receiving: how != StopSending, sending: how != StopReceiving));

    [Plug("SystemNative_GetSockName")]
    private static int GetOwn(nint fd, byte* address, int* length) => GetAddress(fd, address, length, ofPeer: false);

    [Plug("SystemNative_GetPeerName")]
    private static int GetPeer(nint fd, byte* address, int* length) => GetAddress(fd, address, length, ofPeer: true);

    [Plug("SystemNative_FcntlGetFD")]
    private static int GetDescriptorFlags(nint fd) =>
        KernelFiles.Table.ClosesOnExec((int)fd).Fails(out bool isSet, out KernelError error)
            ? KernelFiles.Fail(error)
            : isSet ? 1 : 0;

    [Plug("SystemNative_FcntlSetIsNonBlocking")]
    private static int SetNonBlocking(nint fd, int isOn)
    {
        using LightFile held = KernelFiles.Get(fd);
        if (held.File is not { } file)
            return KernelFiles.Fail(KernelError.BadFd);
        file.Flags = isOn != 0 ? file.Flags | OpenFlags.NonBlocking : file.Flags & ~OpenFlags.NonBlocking;
        return 0;
    }

    [Plug("SystemNative_FcntlGetIsNonBlocking")]
    private static int GetNonBlocking(nint fd, int* isOn)
    {
        using LightFile held = KernelFiles.Get(fd);
        *isOn = held.File?.Flags.HasFlag(OpenFlags.NonBlocking) == true ? 1 : 0;
        return held.File is null ? KernelFiles.Fail(KernelError.BadFd) : 0;
    }

    private static int GetAddress(nint fd, byte* address, int* length, bool ofPeer)
    {
        Span<byte> found = stackalloc byte[SocketFile.LongestAddress];
        if (SocketAt(fd).Fails(out SocketFile? socket, out KernelError error)
            || socket.GetAddress(found, ofPeer).Fails(out int size, out error))
            return Report(error);
        found[..Math.Min(size, *length)].CopyTo(new Span<byte>(address, *length));
        *length = size;
        return 0;
    }

    private static int Install(Result<ARef<SocketFile>> made, nint* fd)
    {
        *fd = made.IsOk ? KernelFiles.Install(ARef.FromRaw<File>(made.Value.IntoRaw())) : KernelFiles.Fail(made.Error);
        return *fd < 0 ? ErrorPlugs.ToLibrary(EnvironmentPlugs.LastError) : 0;
    }
}
