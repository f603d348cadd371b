namespace KeOS.Cosmos.Testing;

/// <summary>One in-kernel test, or one case of a test that has several.</summary>
public sealed class TestCase
{
    internal TestCase(string name, SourceSite site, KernelTestAttribute settings, Action body) =>
        (Name, Site, Settings, Body) = (name, site, settings, body);

    /// <summary>Its class and method, and then any case in brackets.</summary>
    public string Name { get; }

    /// <summary>What its attribute says.</summary>
    public KernelTestAttribute Settings { get; }

    internal SourceSite Site { get; }

    internal Action Body { get; }
}
