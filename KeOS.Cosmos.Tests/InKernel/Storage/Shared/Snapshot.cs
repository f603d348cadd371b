namespace KeOS.Cosmos.Tests.Storage;

/// <summary>A whole tree at one moment, by path.</summary>
internal sealed class Snapshot : Dictionary<string, SnapshotEntry>
{
    /// <summary>The first way in which another tree differs from this one, or null.</summary>
    public string? FindDifference(Snapshot actual, bool compareContents = true)
    {
        foreach ((string path, SnapshotEntry entry) in this)
        {
            if (!actual.TryGetValue(path, out SnapshotEntry? found))
                return $"{path} is missing";
            if (!entry.HasShapeOf(found))
                return $"{path} is ({found}), not ({entry})";
            if (compareContents
                && entry.Contents.AsSpan().CommonPrefixLength(found.Contents) is int same
                && same < found.Contents.Length)
                return $"{path} differs at byte {same}";
        }

        return actual.Count == Count ? null : $"{actual.Keys.First(path => !ContainsKey(path))} should not exist";
    }
}
