using KeOS.Cosmos.Storage;

namespace KeOS.Cosmos.Tasks;

/// <summary>An open file of a disk or of the memory file system.</summary>
internal sealed class RegularFile(Vnode node, OpenFlags flags) : SeekableFile(node, flags)
{
    public override PageCache? Pages => Vnode.Pages;

    public override Result Truncate(long size) => CanWrite ? Vnode.Truncate(size) : KernelError.InvalidArgument;

    public override Result Sync(bool dataOnly = false) => Vnode.Sync(dataOnly);

    public override Result<int> CountReadable() => (int)(Size - Position);

    protected override Result<int> ReadFrom(long offset, ref IoTarget target) => Vnode.Read(offset, ref target);

    protected override Result<int> WriteTo(ref long offset, ref IoSource source, OpenFlags flags)
    {
        Result<int> written = Vnode.Write(ref offset, ref source, append: (flags & OpenFlags.Append) != 0);
        if (!written.IsOk || (flags & (OpenFlags.DataSync | OpenFlags.FullSync)) == 0)
            return written;
        return Sync(dataOnly: (flags & OpenFlags.FullSync) == 0).Fails(out KernelError error) ? error : written;
    }

    // lseek(2) lets a file system treat the whole file as data, with its one hole at the end.
    protected override Result<long> Locate(long offset, Whence whence)
    {
        if (whence is not (Whence.NextData or Whence.NextHole))
            return base.Locate(offset, whence);
        long size = Size;
        return offset < 0 || offset >= size ? KernelError.NoSuchDeviceOrAddress : whence == Whence.NextData ? offset : size;
    }
}
