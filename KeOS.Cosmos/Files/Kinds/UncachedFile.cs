namespace KeOS.Cosmos.Files;

/// <summary>An open regular file without a page cache: each read and write goes straight to its vnode.</summary>
internal sealed class UncachedFile(Vnode node, OpenFlags flags) : SeekableFile(node, flags)
{
    public override Result Truncate(long size) =>
        CanWrite ? Notify.IfModified(Vnode, Vnode.Truncate(size)) : KernelError.InvalidArgument;

    public override Result Sync(bool dataOnly = false) => Vnode.Sync(dataOnly);

    protected override Result<int> ReadFrom(long offset, ref IoTarget target) => Vnode.Read(offset, ref target);

    protected override Result<int> WriteTo(ref long offset, ref IoSource source, OpenFlags flags) =>
        Vnode.Write(ref offset, ref source, append: (flags & OpenFlags.Append) != 0);
}
