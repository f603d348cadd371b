using System.Buffers.Binary;
using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// The way to a folder that the host shares: 9P2000.L over virtio, one request at a time. The host knows files by
/// handles, "fids", whose numbers the guest chooses. Its user holds <see cref="Lock"/> from a request to its reply.
/// </summary>
internal sealed class ShareLink(Device device, VirtioRing ring, DmaBuffer memory, DeviceWait replied)
{
    public const int MemorySize = 2 * LargestMessage;
    public const uint NoHandle = uint.MaxValue;

    private const int LargestMessage = (64 * 1024) + LargestHeader;
    private const int LargestHeader = 4096;
    private const int NoTag = ushort.MaxValue;
    private const byte ErrorReply = 7;

    private static readonly TimeSpan s_timeout = TimeSpan.FromSeconds(120);

    private readonly RawMutex _lock = new();
    private readonly ShareMessage _request = new(LargestMessage);
    private readonly Stack<int> _unusedHandles = [];
    private ShareRequest _kind;
    private int _handleCount;
    private uint _replyLength;

    /// <summary>The most data that one request may move.</summary>
    public int LargestTransfer { get; private set; }

    /// <summary>The fields of the last reply.</summary>
    public ShareMessage Reply { get; } = new(LargestMessage);

    public RawMutexGuard Lock() => _lock.Lock();

    /// <summary>Agrees on the protocol, and gives a handle of the folder.</summary>
    public Result<uint> Connect()
    {
        if (Send(Begin(ShareRequest.Version).Add32(LargestMessage).AddText("9P2000.L"u8)).Fails(out KernelError error))
            return error;
        LargestTransfer = (int)Math.Min(Reply.Take32(), LargestMessage) - LargestHeader;
        if (LargestTransfer < LargestHeader || !Reply.TakeText().SequenceEqual("9P2000.L"u8))
            return KernelError.ProtocolNotSupported;

        // No authentication, the user "root" with the id 0, and the host's only tree.
        uint root = TakeHandle();
        return Send(Begin(ShareRequest.Attach, root).Add32(NoHandle).AddText("root"u8).AddText([]).Add32(0))
            .Fails(out error) ? error : root;
    }

    /// <summary>Starts a request about a handle, to which the caller adds the other fields.</summary>
    public ShareMessage Begin(ShareRequest kind, uint handle) => Begin(kind).Add32(handle);

    /// <summary>Fails with the host's own error, or with IOError if the host does not answer.</summary>
    public Result Send(ShareMessage request)
    {
        if (device.IsReleased)
            return KernelError.IOError;
        BinaryPrimitives.WriteInt32LittleEndian(request.Bytes, request.Bytes.Length);
        request.Bytes.CopyTo(memory.Bytes);
        VirtioRing.Describe(ring.Descriptors, 0, memory.Address, request.Bytes.Length, VirtioRing.HasNext);
        VirtioRing.Describe(
            ring.Descriptors, 1, memory.Address + LargestMessage, LargestMessage, VirtioRing.DeviceWrites);
        ring.Offer(0);
        ring.Announce();
        if (!replied.Until(this, static link => link.HasReply(), s_timeout))
        {
            Log.Warn($"{device}: its driver is stopped, because the host does not answer");
            device.Release();
            return KernelError.IOError;
        }

        Reply.Clear().Add(memory.Bytes.Slice(LargestMessage, (int)Math.Min(_replyLength, LargestMessage)));
        Reply.Take(sizeof(uint));
        byte kind = Reply.Take8();
        Reply.Take(sizeof(ushort));
        if (kind == (byte)_kind + 1)
            return Result.Ok;

        // The host's error numbers are Linux's, as ours are.
        return kind == ErrorReply && Reply.Take32() is > 0 and < 256 and var number
            ? (KernelError)number
            : KernelError.IOError;
    }

    /// <summary>Gives a new handle of a name in a directory, or without a name of the same file.</summary>
    public Result<uint> Walk(uint from, ReadOnlySpan<byte> name = default)
    {
        uint handle = TakeHandle();
        ShareMessage request = Begin(ShareRequest.Walk, from).Add32(handle);
        if (!Send(name.IsEmpty ? request.Add16(0) : request.Add16(1).AddText(name)).Fails(out KernelError error))
            return handle;
        _unusedHandles.Push((int)handle);
        return error;
    }

    /// <summary>Makes an open handle of a file, with Linux's flags, unless there is one already.</summary>
    public Result Open(uint file, Files.OpenFlags flags, ref uint opened)
    {
        if (opened != NoHandle)
            return Result.Ok;
        if (Walk(file).Fails(out uint handle, out KernelError error))
            return error;
        if (Send(Begin(ShareRequest.Open, handle).Add32((long)flags)).Fails(out error))
            Close(handle);
        else
            opened = handle;
        return error;
    }

    /// <summary>The host forgets a handle even if this fails.</summary>
    public void Close(uint handle)
    {
        if (handle == NoHandle)
            return;
        _ = Send(Begin(ShareRequest.Clunk, handle));
        _unusedHandles.Push((int)handle);
    }

    private uint TakeHandle() => (uint)(_unusedHandles.TryPop(out int handle) ? handle : _handleCount++);

    // The length is filled in last.
    private ShareMessage Begin(ShareRequest kind)
    {
        _kind = kind;
        return _request.Clear().Add32(0).Add8((byte)kind).Add16(kind == ShareRequest.Version ? NoTag : 0);
    }

    private bool HasReply() => ring.TryTake(out _, out _replyLength);
}
