using System.Text;

namespace KeOS.Cosmos.Tool.Disk;

/// <summary><c>keos disk ls</c>.</summary>
internal static class Listing
{
    private const string LettersByType = "?pc?d?b?-?l?s";

    public static void Print(OpenImage image, string path, TextWriter output)
    {
        using ARef<Vnode> node = image.Find(path).OrThrow(path);
        if (!node.Value.IsDirectory)
        {
            output.WriteLine(Describe(node.Value, path));
            return;
        }

        foreach (byte[] name in node.Value.ListNames()
            .OrThrow(path)
            .OrderBy(Encoding.UTF8.GetString, StringComparer.Ordinal))
        {
            string text = Encoding.UTF8.GetString(name);
            using ARef<Vnode> child =
                Vfs.Resolve(image.Top with { Start = node.Value }, name, followLink: false).OrThrow(text);
            output.WriteLine(Describe(child.Value, text));
        }
    }

    private static string Describe(Vnode node, string name)
    {
        NodeAttributes attributes = node.GetAttributes();
        string mode = string.Concat(
            "rwxrwxrwx".Select((letter, bit) => (attributes.Permissions & (0x100 >> bit)) != 0 ? letter : '-'));
        string target = node.Type == NodeType.SymbolicLink
            ? $" -> {Encoding.UTF8.GetString(node.ReadLink().OrThrow(name))}"
            : "";
        DateTime modified = DateTime.UnixEpoch.AddSeconds(attributes.Modified.Seconds);
        return $"{LettersByType[(int)node.Type]}{mode} {attributes.Size,12} {modified:yyyy-MM-dd HH:mm} {name}{target}";
    }
}
