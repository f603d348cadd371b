namespace KeOS.Cosmos.Shell;

/// <summary>Takes paths apart and puts them together, as text alone.</summary>
internal static class PathText
{
    public static string Join(string directory, string name) =>
        name == "" || directory.EndsWith('/') ? directory + name : $"{directory}/{name}";

    /// <summary>An absolute path without "." and "..", each ".." taking the name before it along.</summary>
    public static string Shorten(string path)
    {
        Stack<string> names = [];
        foreach (string name in path.Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            if (name == "..")
                names.TryPop(out _);
            else if (name != ".")
                names.Push(name);
        }

        return "/" + string.Join('/', names.Reverse());
    }

    /// <summary>The last name, whatever slashes follow it. Empty for the root.</summary>
    public static string NameOf(string path) => path.TrimEnd('/')[DirectoryOf(path).Length..];

    /// <summary>What comes before the last name, with its slash. Empty if nothing does.</summary>
    public static string DirectoryOf(string path) => path[..(path.TrimEnd('/').LastIndexOf('/') + 1)];
}
