namespace KeOS.Cosmos.Shell;

/// <summary>Finds the paths that match a pattern, each part of which is a <see cref="NamePattern"/>.</summary>
internal static class Wildcards
{
    /// <param name="pattern">A path, any part of which may have wildcards.</param>
    /// <param name="list">
    /// Gives a directory's names, "." and ".." included, or none if the path is no directory.
    /// </param>
    public static List<string> Expand(string pattern, Func<string, IEnumerable<string>> list)
    {
        string[] parts = pattern.Split('/', StringSplitOptions.RemoveEmptyEntries);
        List<string> paths = [pattern.StartsWith('/') ? "/" : ""];
        for (int index = 0; index < parts.Length; index++)
        {
            string part = parts[index];
            string separator = index < parts.Length - 1 || pattern.EndsWith('/') ? "/" : "";
            paths = [.. paths.SelectMany(directory => list(directory + ".")
                .Where(name => Matches(part, name))
                .Select(name => directory + name + separator))];
        }

        paths.RemoveAll(path => path.EndsWith('/') && !list(path).Any());
        paths.Sort(StringComparer.Ordinal);
        return paths;
    }

    // Hidden names match only when asked for, and "." and ".." only by name, so that rm -r .* stays inside.
    private static bool Matches(string pattern, string name) =>
        name is "." or ".."
            ? pattern == name
            : (name[0] != '.' || pattern[0] == '.') && NamePattern.Matches(pattern, name);
}
