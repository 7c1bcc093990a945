namespace Dfo.CSharp.Tests;

/// <summary>The shortest fence around an area A is 2√A.</summary>
public static class StudyTests
{
    [Tests]
    public static Test All => Suite(
        "studies and explanations",
        Case("named outputs get the cost of their limit", () =>
        {
            var problem = OptimizationProblem.Minimizing(Simulator.From([], x => [x[0] + x[1], x[0] * x[1]]), [3, 2])
                .WithBounds([0, 0], [9, 9])
                .WithOutputs(SimulatorOutput.Minimize("fence"), SimulatorOutput.Named("area").AtLeast(4));
            var explanation = new Optimizer().WithStop(StopRule.Evaluations(80)).Solve(problem).Explanation;
            Near(explanation.Sensitivities["area"]!.Value, 0.5, 0.01);
            Expect.isTrue(explanation is { RunLonger: false, Variables: [{ Below: "area", Above: "objective" }, _] }, explanation.ToString());
        }),
        Case("a study by hand goes on where its journal ended", () =>
        {
            using var scratch = new ScratchFile();
            var path = Path.ChangeExtension(scratch.Path, ".toml");
            File.WriteAllLines(path, ["[variables]", "x = { min = 0, max = 9, start = 3 }", "[outputs]", "f = { goal = 'maximize' }"]);
            for (var day = 0; day < 12; day++)
            {
                using var session = OptimizationStudy.Read(path).StartSession();
                var (id, x) = session.AskOne()!.Value;
                session.TellOne(id, EvaluationOutcome.Of(-Math.Pow(x[0] - 5, 2)));
            }

            var result = OptimizationStudy.Read(path).ReadResult();
            Near(result["x"], 5, 0.01);
            Expect.equal(result.Evaluations, 12, "one a day");
        }));
}
