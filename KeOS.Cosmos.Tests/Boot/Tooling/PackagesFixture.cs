namespace KeOS.Cosmos.Tests.Boot.Tooling;

/// <summary>Packs and installs once, for all the tests that need it and only if one does.</summary>
public sealed class PackagesFixture : IDisposable
{
    private readonly Lazy<PackagedHome> _home = new(() => new PackagedHome());

    internal PackagedHome Home => _home.Value;

    public void Dispose()
    {
        if (_home.IsValueCreated)
            Home.Dispose();
    }
}
