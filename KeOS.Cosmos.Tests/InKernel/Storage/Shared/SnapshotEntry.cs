using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tests.Storage;

/// <summary>
/// What a path leads to. Only the model's entries have an identity, which follows a file through renames.
/// </summary>
internal sealed record SnapshotEntry(NodeType Type, int Permissions, int Links, byte[] Contents, int Identity = 0)
{
    /// <summary>Its extended attributes, as text.</summary>
    public string Labels { get; init; } = "";

    public static string Show(List<ExtendedAttributePair> attributes)
    {
        List<string> shown = attributes.ConvertAll(
            pair => $" {System.Text.Encoding.UTF8.GetString(pair.Name)}={Convert.ToHexString(pair.Value)}");
        shown.Sort(StringComparer.Ordinal);
        return string.Concat(shown);
    }

    public bool HasShapeOf(SnapshotEntry other) => Labels == other.Labels
        && (Type, Permissions, Links, Contents.Length)
        == (other.Type, other.Permissions, other.Links, other.Contents.Length);

    public override string ToString() =>
        $"{Type}, mode {Convert.ToString(Permissions, 8)}, {Links} links, {Contents.Length} bytes{Labels}";
}
