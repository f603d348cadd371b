namespace KeOS.Cosmos.Tool.Testing;

internal interface ITestSuite
{
    string Name { get; }

    /// <summary>Builds and runs the tests. A suite that cannot be run to its end throws.</summary>
    void Run(TestSelection selection, Action<TestOutcome> report);
}
