namespace KeOS.Cosmos.Core;

/// <summary>
/// Makes a static method stand in for a native function, or for a method of the class library or of a package.
/// The build finds it in the kernel's project or in anything that the project refers to, and checks its signature.
/// </summary>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
public sealed class PlugAttribute : Attribute
{
    /// <summary>Supplies the native function with this symbol, wherever it is imported.</summary>
    public PlugAttribute(string name) => Name = name;

    /// <summary>
    /// Replaces the method or property accessor of this name whose signature matches. The plug for an instance member
    /// takes the instance first, by <c>ref</c> if it is a struct.
    /// </summary>
    public PlugAttribute(Type type, string name) => (Type, Name) = (type, name);

    /// <summary>The type whose member is replaced, or null for a native function.</summary>
    public Type? Type { get; }

    /// <summary>The name of the member or function.</summary>
    public string Name { get; }
}
