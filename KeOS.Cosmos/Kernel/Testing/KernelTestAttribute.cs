namespace KeOS.Cosmos.Testing;

/// <summary>
/// Marks a method that the shell's <c>test</c> command runs, on a thread of its own. It passes if it returns in time
/// and leaks no frame. An instance method gets a new instance, which is then disposed if it can be.
/// </summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class KernelTestAttribute : Attribute
{
    /// <summary>How long the test may take. It guards against a hang, so keep it generous.</summary>
    public int TimeoutSeconds { get; set; } = 120;

    /// <summary>If set, the test must panic with a message that contains this text.</summary>
    public string? ExpectedPanic { get; set; }

    /// <summary>
    /// Names a static member of the class that gives strings, such as the names of the registered pagers. The test
    /// takes one string and runs once for each.
    /// </summary>
    public string? Cases { get; set; }

    /// <summary>Whether this is a long run, which only <c>test --long</c> includes.</summary>
    public bool IsLong { get; set; }
}
