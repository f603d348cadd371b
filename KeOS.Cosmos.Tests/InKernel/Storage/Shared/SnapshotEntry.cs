using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tests.Storage;

/// <summary>
/// What a path leads to. Only the model's entries have an identity, which follows a file through renames.
/// </summary>
internal sealed record SnapshotEntry(NodeType Type, int Permissions, int Links, byte[] Contents, int Identity = 0)
{
    public bool HasShapeOf(SnapshotEntry other) =>
        (Type, Permissions, Links, Contents.Length)
        == (other.Type, other.Permissions, other.Links, other.Contents.Length);

    public override string ToString() =>
        $"{Type}, mode {Convert.ToString(Permissions, 8)}, {Links} links, {Contents.Length} bytes";
}
