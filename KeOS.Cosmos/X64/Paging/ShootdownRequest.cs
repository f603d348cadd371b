namespace KeOS.Cosmos.X64;

/// <summary>What one CPU asks others to forget. It waits for them all, so it never has two requests out.</summary>
internal struct ShootdownRequest
{
    /// <summary>The address space, or null for the kernel's own mappings.</summary>
    public TranslationRoot? Root;

    public Va Start;
    public ulong PageCount;

    /// <summary>One bit for each CPU that has not answered.</summary>
    public ulong Outstanding;
}
