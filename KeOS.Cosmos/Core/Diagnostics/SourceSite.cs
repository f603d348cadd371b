namespace KeOS.Cosmos.Core;

/// <summary>A line of source, as the caller-information attributes give it.</summary>
internal readonly record struct SourceSite(string? File, int Line)
{
    public override string ToString() =>
        File is null ? "an unknown line" : $"{File.AsSpan(File.LastIndexOf('/') + 1)}:{Line}";
}
