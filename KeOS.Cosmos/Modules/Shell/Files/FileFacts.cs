using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Shell;

/// <summary>What a path led to when it was looked up. It holds no count of the node.</summary>
internal sealed record FileFacts(int FileSystemId, ulong Number, NodeAttributes Attributes)
{
    public NodeType Type => Attributes.Type;

    public bool IsDirectory => Type == NodeType.Directory;

    public (int, ulong) Identity => (FileSystemId, Number);

    public static FileFacts Of(Vnode node) => new(node.FileSystem.Id, node.Number, node.GetAttributes());
}
