namespace KeOS.Cosmos.Shell;

/// <summary>Takes paths apart and puts them together, as text alone.</summary>
internal static class PathText
{
    public static string Join(string directory, string name) =>
        name == "" || directory.EndsWith('/') ? directory + name : $"{directory}/{name}";

    /// <summary>The last name, whatever slashes follow it. Empty for the root.</summary>
    public static string NameOf(string path) => path.TrimEnd('/')[DirectoryOf(path).Length..];

    /// <summary>What comes before the last name, with its slash. Empty if nothing does.</summary>
    public static string DirectoryOf(string path) => path[..(path.TrimEnd('/').LastIndexOf('/') + 1)];
}
