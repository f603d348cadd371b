namespace System.Runtime;

/// <summary>Gives a static method a linker symbol. The compiler knows the attribute by its name.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class RuntimeExportAttribute(string symbol) : Attribute
{
    public string Symbol => symbol;
}
