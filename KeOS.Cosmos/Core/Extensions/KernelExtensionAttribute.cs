namespace KeOS.Cosmos.Core;

/// <summary>
/// The base of the attributes that add a static method to the kernel: a command, a driver, a system call and so on.
/// A subclass has a public method <c>Register</c> that takes a delegate. The build finds each marked method, in the
/// kernel's project and in all that it refers to, and has it passed to <c>Register</c> before <c>Main</c> runs.
/// The stock modules come first and the kernel's own project last.
/// </summary>
[AttributeUsage(AttributeTargets.Method)]
public abstract class KernelExtensionAttribute : Attribute;
