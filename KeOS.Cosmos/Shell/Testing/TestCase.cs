namespace KeOS.Cosmos.Testing;

/// <summary>One thing that passes or fails: a test method, with one of its cases if it has any.</summary>
internal sealed record TestCase(string Name, SourceSite Site, KernelTestAttribute Settings, Action Body);
