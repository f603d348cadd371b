namespace KeOS.Cosmos.Tool.Testing;

/// <summary>Which tests to run: those whose names contain a filter, or all if there is none.</summary>
internal sealed record TestSelection(IReadOnlyList<string> Filters, bool IncludesLong);
