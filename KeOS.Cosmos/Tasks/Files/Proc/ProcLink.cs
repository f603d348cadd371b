using KeOS.Cosmos.Storage;

namespace KeOS.Cosmos.Tasks;

/// <summary>A symbolic link of /proc. It has either a text or a target.</summary>
internal sealed class ProcLink(FileSystem owner, ulong number, Func<byte[]?>? text, Func<ARef<Vnode>>? target)
    : ProcNode(owner, number, NodeType.SymbolicLink)
{
    public override Result<byte[]> ReadLink()
    {
        using ARef<Vnode> node = target?.Invoke() ?? default;
        byte[]? found = node.IsEmpty ? text?.Invoke() : NodePaths.Describe(node.Value);
        return found is null ? KernelError.NoSuchEntry : found;
    }

    protected internal override bool TryJump(out ARef<Vnode> destination)
    {
        destination = target?.Invoke() ?? default;
        return !destination.IsEmpty;
    }
}
