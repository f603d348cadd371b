using System.Runtime.InteropServices;
using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;
using static KeOS.Cosmos.Runtime.LibrarySockets;

namespace KeOS.Cosmos.Runtime;

/// <summary>Sending and receiving. Sound because the class library pins what it passes.</summary>
internal static unsafe class TransferPlugs
{
    private const int PacketInfoRoom = 40;

    [Flags]
    private enum LibraryFlags
    {
        Peek = 0x2,
        DontRoute = 0x4,
        Truncated = 0x100,
        ControlTruncated = 0x200,
        DontWait = 0x1000,
        Allowed = Peek | DontRoute | Truncated | DontWait,
    }

    [Plug("SystemNative_Send")]
    private static int Send(nint fd, byte* buffer, int length, LibraryFlags flags, int* sent) =>
        Report(Send(fd, new ReadOnlySpan<byte>(buffer, length), flags, destination: default), out *sent);

    [Plug("SystemNative_SendMessage")]
    private static int SendMessage(nint fd, Header* header, LibraryFlags flags, long* sent)
    {
        Span<byte> whole = header->Whole();
        for (int index = 0, at = 0; header->PieceCount > 1 && index < header->PieceCount; index++)
        {
            header->Piece(index).CopyTo(whole[at..]);
            at += header->Piece(index).Length;
        }

        int outcome = Report(Send(fd, whole, flags, new(header->Address, header->AddressLength)), out int count);
        *sent = count;
        return outcome;
    }

    [Plug("SystemNative_Receive")]
    private static int Receive(nint fd, byte* buffer, int length, LibraryFlags flags, int* received)
    {
        *received = 0;
        if (Prepare(fd, flags, out MessageFlags own).Fails(out SocketFile? socket, out KernelError error))
            return Report(error);
        var target = new IoTarget(new Span<byte>(buffer, length));
        var message = new SocketMessage(own);
        return Report(socket.Receive(ref target, ref message), out *received);
    }

    [Plug("SystemNative_ReceiveMessage")]
    private static int ReceiveMessage(nint fd, Header* header, LibraryFlags flags, long* received)
    {
        *received = 0;
        if (Prepare(fd, flags, out MessageFlags own).Fails(out SocketFile? socket, out KernelError error))
            return Report(error);
        Span<byte> whole = header->Whole();
        var target = new IoTarget(whole);
        var message = new SocketMessage(
            own, new(header->Address, header->AddressLength), new(header->Control, header->ControlLength));
        if (socket.Receive(ref target, ref message).Fails(out int count, out error))
            return Report(error);

        for (int index = 0; header->PieceCount > 1 && index < header->PieceCount; index++)
        {
            whole[..header->Piece(index).Length].CopyTo(header->Piece(index));
            whole = whole[header->Piece(index).Length..];
        }

        *received = count;
        (header->AddressLength, header->ControlLength) = (message.AddressLength, message.ControlLength);
        header->Flags = (message.Outcome.HasFlag(MessageFlags.Truncated) ? LibraryFlags.Truncated : 0)
            | (message.Outcome.HasFlag(MessageFlags.ControlTruncated) ? LibraryFlags.ControlTruncated : 0);
        return 0;
    }

    [Plug("SystemNative_SendFile")]
    private static int SendFile(nint fd, nint sourceFd, long offset, long count, long* sent)
    {
        *sent = 0;
        using LightFile held = KernelFiles.Get(sourceFd);
        if (SocketAt(fd).Fails(out SocketFile? socket, out KernelError error) || held.File is null)
            return Report(held.File is null ? KernelError.BadFd : error);
        long? atPosition = null;
        Result<int> copied = FileCopy.Copy(held.File, ref offset, socket, ref atPosition, int.CreateSaturating(count));
        int outcome = Report(copied, out int done);
        *sent = done;
        return outcome;
    }

    [Plug("SystemNative_GetBytesAvailable")]
    private static int CountReadable(nint fd, int* count) => Report(
        SocketAt(fd).Fails(out SocketFile? socket, out KernelError error) ? error : socket.CountReadable(), out *count);

    /// <summary>No socket here carries urgent data.</summary>
    [Plug("SystemNative_GetAtOutOfBandMark")]
    private static int IsAtUrgentMark(nint fd, int* isAt) => *isAt = 0;

    [Plug("SystemNative_PlatformSupportsDualModeIPv4PacketInfo")]
    private static int HasPacketInfoForBoth() => 1;

    [Plug("SystemNative_GetControlMessageBufferSize")]
    private static int GetControlRoom(int isV4, int isV6) =>
        ((isV4 != 0 ? 1 : 0) + (isV6 != 0 ? 1 : 0)) * PacketInfoRoom;

    /// <summary>
    /// The library wants sixteen bytes of address, whether it is of version 6, a scope, and an interface.
    /// </summary>
    [Plug("SystemNative_TryGetIPPacketInformation")]
    private static int FindPacketInfo(Header* header, int isV4, int* information)
    {
        var message = new SocketMessage(default, control: new Span<byte>(header->Control, header->ControlLength));
        while (message.NextControl(out int level, out int type, out var data) is { IsOk: true, Value: true })
        {
            if ((level, type) != (isV4 != 0 ? (0, 8) : (41, 50)) || data.Length < (isV4 != 0 ? 12 : 20))
                continue;
            (isV4 != 0 ? data[8..12] : data[..16]).CopyTo(new Span<byte>(information, 16));
            (information[4], information[6]) = (isV4 != 0 ? 0 : 1, BitConverter.ToInt32(isV4 != 0 ? data : data[16..]));
            return 1;
        }

        return 0;
    }

    private static Result<int> Send(nint fd, ReadOnlySpan<byte> bytes, LibraryFlags flags, Span<byte> destination)
    {
        if (Prepare(fd, flags, out MessageFlags own).Fails(out SocketFile? socket, out KernelError error))
            return error;
        var source = new IoSource(bytes);
        var message = new SocketMessage(own, destination);
        return socket.Send(ref source, ref message);
    }

    private static Result<SocketFile> Prepare(nint fd, LibraryFlags flags, out MessageFlags own)
    {
        Result<SocketFile> socket = SocketAt(fd);
        bool mayWait = socket.IsOk && socket.Value.IsBlocking && !flags.HasFlag(LibraryFlags.DontWait);
        own = (flags.HasFlag(LibraryFlags.Peek) ? MessageFlags.Peek : 0)
            | (flags.HasFlag(LibraryFlags.Truncated) ? MessageFlags.Truncated : 0)
            | (mayWait ? 0 : MessageFlags.DontWait);
        return (flags & ~LibraryFlags.Allowed) != 0 ? KernelError.NotSupported : socket;
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct Header
    {
        public byte* Address;
        public IoVector* Pieces;
        public byte* Control;
        public int AddressLength;
        public int PieceCount;
        public int ControlLength;
        public LibraryFlags Flags;

        public readonly Span<byte> Piece(int index) =>
            new((byte*)Pieces[index].Address.Value, (int)Pieces[index].Length);

        /// <summary>The only piece, or else a new buffer as long as all of them.</summary>
        public readonly Span<byte> Whole()
        {
            int length = 0;
            for (int index = 0; index < PieceCount; index++)
                length += Piece(index).Length;
            return PieceCount == 1 ? Piece(0) : new byte[length];
        }
    }
}
