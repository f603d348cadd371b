using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

/// <summary>
/// An open <see cref="CharacterDevice"/> that works on kernel memory alone. Its position has no lock, because a read
/// may wait for a write on the same open file.
/// </summary>
internal sealed class SimpleDeviceFile(CharacterDevice device, Vnode node, OpenFlags flags) : File(node, flags)
{
    private long _position;

    private bool IsGone => device.Place is null;

    public override Result<long> Seek(long offset, Whence whence) => whence switch
    {
        Whence.Start when offset >= 0 => _position = offset,
        Whence.Current when _position + offset >= 0 => _position += offset,
        _ => KernelError.InvalidArgument,
    };

    public override Result<int> ReadAt(long offset, ref IoTarget target)
    {
        if (!CanRead || IsGone)
            return CanRead ? KernelError.NoSuchDevice : KernelError.BadFd;
        Span<byte> buffer = stackalloc byte[Math.Min(target.Remaining, Page.Size)];
        if (buffer.IsEmpty)
            return 0;
        return device.Read(offset, buffer).Fails(out int count, out KernelError error)
            ? error
            : PutWhole(ref target, buffer[..count]);
    }

    public override Result<int> WriteAt(long offset, ref IoSource source, OpenFlags extra = default)
    {
        if (!CanWrite || IsGone)
            return CanWrite ? KernelError.NoSuchDevice : KernelError.BadFd;
        Span<byte> buffer = stackalloc byte[Math.Min(source.Remaining, Page.Size)];
        int done = 0;
        while (source.Remaining > 0)
        {
            int count = source.Take(buffer);
            if ((count == 0 ? KernelError.BadAddress : device.Write(offset + done, buffer[..count]))
                .Fails(out KernelError error))
            {
                source.Skip(-count);
                return done > 0 ? done : error;
            }

            done += count;
        }

        return done;
    }

    public override Result<int> Control(uint request, Va argument) =>
        IsGone ? KernelError.NoSuchDevice : device.Control(request, argument);

    protected override Result<int> ReadNext(ref IoTarget target, OpenFlags flags) =>
        Advance(ReadAt(_position, ref target));

    protected override Result<int> WriteNext(ref IoSource source, OpenFlags flags) =>
        Advance(WriteAt(_position, ref source));

    private Result<int> Advance(Result<int> moved)
    {
        _position += moved.IsOk ? moved.Value : 0;
        return moved;
    }
}
