using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;

namespace Toolbox;

internal sealed class TarDirectory(FileSystem owner, List<TarMember> members)
    : Vnode(owner, InodeNumber, NodeType.Directory)
{
    public const ulong InodeNumber = 2;

    public override NodeAttributes GetAttributes() => new() { Type = Type, Permissions = 0b101_101_101, LinkCount = 2 };

    public override Result<bool> ReadDirectory(long position, ref DirectoryEntry entry)
    {
        if (position >= members.Count + 2)
            return false;
        if (position < 2)
            entry.Set(position == 0 ? "."u8 : ".."u8, Number, Type, next: position + 1);
        else if (members[(int)position - 2] is var member)
            entry.Set(member.Name, member.InodeNumber, NodeType.Regular, next: position + 1);
        return true;
    }

    protected override Result<ARef<Vnode>> Lookup(ReadOnlySpan<byte> name)
    {
        foreach (TarMember member in members)
        {
            if (name.SequenceEqual(member.Name))
                return ARef.FromRaw<Vnode>(new TarFile(FileSystem, member));
        }

        return KernelError.NoSuchEntry;
    }
}
