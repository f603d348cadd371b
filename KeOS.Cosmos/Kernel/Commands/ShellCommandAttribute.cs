namespace KeOS.Cosmos.Shell;

/// <summary>
/// Makes a method a command of the shell. The method is static, takes a <see cref="CommandContext"/> and returns the
/// command's status. The shell checks the words against the usage before it calls the method.
/// </summary>
/// <param name="name">What the user types.</param>
/// <param name="usage">
/// What may follow: flags as <c>[-r|--recursive]</c>, options as <c>[--pager NAME]</c>, and operands as <c>PATH</c>,
/// <c>[PATH]</c>, <c>PATH...</c> or <c>[PATH...]</c>. If it ends with <c>[ARGS...]</c>, options end at the first
/// operand. An option cannot be given two different values.
/// </param>
/// <param name="summary">One line for <c>help</c>.</param>
[AttributeUsage(AttributeTargets.Method)]
public sealed class ShellCommandAttribute(string name, string usage, string summary) : KernelExtensionAttribute
{
    /// <summary>What the user types.</summary>
    public string Name => name;

    /// <summary>What may follow the name.</summary>
    public string Usage => usage;

    /// <summary>One line for <c>help</c>.</summary>
    public string Summary => summary;

    /// <summary>Whether every word is an operand, unchecked, and the usage only informs the reader.</summary>
    public bool IsRaw { get; set; }

    /// <summary>Called by the code that the build generates.</summary>
    public void Register(Func<CommandContext, int> run) => CommandTable.Add(this, run);
}
