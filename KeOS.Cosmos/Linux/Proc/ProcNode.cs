using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Linux;

/// <summary>A node of /proc. Each lookup makes a new one, which holds no count of what it describes.</summary>
internal abstract class ProcNode(FileSystem owner, ulong number, NodeType type) : Vnode(owner, number, type)
{
    private const int ReadForAll = 0b100_100_100;
    private const int ReadAndSearchForAll = 0b101_101_101;

    public sealed override NodeAttributes GetAttributes()
    {
        var now = Timestamp.Now;
        return new NodeAttributes
        {
            Type = Type,
            Permissions = (ushort)(IsDirectory
                ? ReadAndSearchForAll
                : Type == NodeType.Regular ? ReadForAll : PathContext.AllForAll),

            // For a directory, a count of one tells programs such as find that its subdirectories are not counted.
            LinkCount = 1,
            Accessed = now,
            Modified = now,
            Changed = now,
        };
    }
}
