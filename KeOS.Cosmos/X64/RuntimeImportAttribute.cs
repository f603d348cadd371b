namespace System.Runtime;

/// <summary>
/// Makes an extern method a direct call to a linker symbol. The compiler knows the attribute by its name.
/// </summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class RuntimeImportAttribute(string module, string symbol) : Attribute
{
    public string Module => module;

    public string Symbol => symbol;
}
