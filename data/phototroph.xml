<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" xmlns:fbc="http://www.sbml.org/sbml/level3/version1/fbc/version2" xmlns:groups="http://www.sbml.org/sbml/level3/version1/groups/version1" level="3" version="2" fbc:required="false" groups:required="false">
  <model id="phototroph" name="A small phototroph with a glycogen store" fbc:strict="true" timeUnits="unit_h" substanceUnits="unit_mmol" extentUnits="unit_mmol">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
        <p>source: Made for cobra_defba. Its numbers are round figures, not measurements.</p>
      </body>
    </notes>
    <annotation>
      <defba:model xmlns:defba="urn:cobra-defba:sbml" formatVersion="1" timeUnit="h" amountUnit="mmol" massUnit="g" endTime="24" step="0.5" initialBiomass="1" />
    </annotation>
    <listOfUnitDefinitions>
      <unitDefinition id="unit_h">
        <listOfUnits>
          <unit kind="second" exponent="1" scale="0" multiplier="3600" />
        </listOfUnits>
      </unitDefinition>
      <unitDefinition id="unit_mmol">
        <listOfUnits>
          <unit kind="mole" exponent="1" scale="0" multiplier="0.001" />
        </listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="e" constant="true" />
      <compartment id="c" constant="true" />
    </listOfCompartments>
    <listOfSpecies>
      <species id="M_photon" name="Light" compartment="e" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="true" constant="false">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:species ram:molecularWeight="0" ram:objectiveWeight="0" ram:biomassPercentage="0" ram:speciesType="extracellular" />
          </ram:RAM>
        </annotation>
      </species>
      <species id="M_CO2" name="Carbon dioxide" compartment="e" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="true" constant="false">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:species ram:molecularWeight="0" ram:objectiveWeight="0" ram:biomassPercentage="0" ram:speciesType="extracellular" />
          </ram:RAM>
        </annotation>
      </species>
      <species id="M_NO3" name="Nitrate" compartment="e" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="true" constant="false">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:species ram:molecularWeight="0" ram:objectiveWeight="0" ram:biomassPercentage="0" ram:speciesType="extracellular" />
          </ram:RAM>
        </annotation>
      </species>
      <species id="M_structure" name="Membranes, wall and DNA" compartment="c" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:species ram:molecularWeight="1" ram:objectiveWeight="1" ram:biomassPercentage="0.45" ram:speciesType="quota" />
          </ram:RAM>
        </annotation>
      </species>
      <species id="M_glycogen" name="Glycogen" compartment="c" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:species ram:molecularWeight="0.027" ram:objectiveWeight="0.027" ram:biomassPercentage="0" ram:speciesType="storage" />
          </ram:RAM>
        </annotation>
      </species>
      <species id="M_photosystem" name="Photosystems" compartment="c" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:species ram:molecularWeight="110" ram:objectiveWeight="110" ram:biomassPercentage="0" ram:speciesType="enzyme" />
          </ram:RAM>
        </annotation>
      </species>
      <species id="M_rubisco" name="Calvin cycle" compartment="c" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:species ram:molecularWeight="110" ram:objectiveWeight="110" ram:biomassPercentage="0" ram:speciesType="enzyme" />
          </ram:RAM>
        </annotation>
      </species>
      <species id="M_glycogen_enzymes" name="Glycogen synthase and phosphorylase" compartment="c" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:species ram:molecularWeight="110" ram:objectiveWeight="110" ram:biomassPercentage="0" ram:speciesType="enzyme" />
          </ram:RAM>
        </annotation>
      </species>
      <species id="M_oxidase" name="Respiratory chain" compartment="c" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:species ram:molecularWeight="110" ram:objectiveWeight="110" ram:biomassPercentage="0" ram:speciesType="enzyme" />
          </ram:RAM>
        </annotation>
      </species>
      <species id="M_anabolic_enzymes" name="Anabolic enzymes" compartment="c" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:species ram:molecularWeight="110" ram:objectiveWeight="110" ram:biomassPercentage="0" ram:speciesType="enzyme" />
          </ram:RAM>
        </annotation>
      </species>
      <species id="M_ribosome" name="Ribosomes" compartment="c" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:species ram:molecularWeight="825" ram:objectiveWeight="825" ram:biomassPercentage="0" ram:speciesType="enzyme" />
          </ram:RAM>
        </annotation>
      </species>
      <species id="M_ATP" compartment="c" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:species ram:molecularWeight="0" ram:objectiveWeight="0" ram:biomassPercentage="0" ram:speciesType="metabolite" />
          </ram:RAM>
        </annotation>
      </species>
      <species id="M_sugar" compartment="c" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:species ram:molecularWeight="0" ram:objectiveWeight="0" ram:biomassPercentage="0" ram:speciesType="metabolite" />
          </ram:RAM>
        </annotation>
      </species>
      <species id="M_amino_acid" compartment="c" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:species ram:molecularWeight="0" ram:objectiveWeight="0" ram:biomassPercentage="0" ram:speciesType="metabolite" />
          </ram:RAM>
        </annotation>
      </species>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="bound_0" value="0" constant="true" />
      <parameter id="bound_INF" value="INF" constant="true" />
    </listOfParameters>
    <listOfReactions>
      <reaction id="R_light" name="Light reactions" reversible="false" fbc:lowerFluxBound="bound_0" fbc:upperFluxBound="bound_INF">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:reaction ram:kcatForward="9000" ram:kcatBackward="0" ram:maintenanceScaling="0" />
          </ram:RAM>
        </annotation>
        <listOfReactants>
          <speciesReference species="M_photon" stoichiometry="1" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="M_ATP" stoichiometry="1" constant="true" />
        </listOfProducts>
        <fbc:geneProductAssociation>
          <fbc:geneProductRef fbc:geneProduct="G_photosystem" />
        </fbc:geneProductAssociation>
      </reaction>
      <reaction id="R_fixation" name="Carbon fixation" reversible="false" fbc:lowerFluxBound="bound_0" fbc:upperFluxBound="bound_INF">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:reaction ram:kcatForward="2400" ram:kcatBackward="0" ram:maintenanceScaling="0" />
          </ram:RAM>
        </annotation>
        <listOfReactants>
          <speciesReference species="M_CO2" stoichiometry="1" constant="true" />
          <speciesReference species="M_ATP" stoichiometry="5" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="M_sugar" stoichiometry="1" constant="true" />
        </listOfProducts>
        <fbc:geneProductAssociation>
          <fbc:geneProductRef fbc:geneProduct="G_rubisco" />
        </fbc:geneProductAssociation>
      </reaction>
      <reaction id="R_storage" name="Glycogen synthesis" reversible="false" fbc:lowerFluxBound="bound_0" fbc:upperFluxBound="bound_INF">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:reaction ram:kcatForward="20000" ram:kcatBackward="0" ram:maintenanceScaling="0" />
          </ram:RAM>
        </annotation>
        <listOfReactants>
          <speciesReference species="M_sugar" stoichiometry="1" constant="true" />
          <speciesReference species="M_ATP" stoichiometry="0.3" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="M_glycogen" stoichiometry="1" constant="true" />
        </listOfProducts>
        <fbc:geneProductAssociation>
          <fbc:geneProductRef fbc:geneProduct="G_glycogen_enzymes" />
        </fbc:geneProductAssociation>
      </reaction>
      <reaction id="R_mobilisation" name="Glycogen breakdown" reversible="false" fbc:lowerFluxBound="bound_0" fbc:upperFluxBound="bound_INF">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:reaction ram:kcatForward="10000" ram:kcatBackward="0" ram:maintenanceScaling="0" />
          </ram:RAM>
        </annotation>
        <listOfReactants>
          <speciesReference species="M_glycogen" stoichiometry="1" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="M_sugar" stoichiometry="1" constant="true" />
        </listOfProducts>
        <fbc:geneProductAssociation>
          <fbc:geneProductRef fbc:geneProduct="G_glycogen_enzymes" />
        </fbc:geneProductAssociation>
      </reaction>
      <reaction id="R_respiration" name="Respiration" reversible="false" fbc:lowerFluxBound="bound_0" fbc:upperFluxBound="bound_INF">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:reaction ram:kcatForward="2000" ram:kcatBackward="0" ram:maintenanceScaling="0" />
          </ram:RAM>
        </annotation>
        <listOfReactants>
          <speciesReference species="M_sugar" stoichiometry="1" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="M_CO2" stoichiometry="1" constant="true" />
          <speciesReference species="M_ATP" stoichiometry="4" constant="true" />
        </listOfProducts>
        <fbc:geneProductAssociation>
          <fbc:geneProductRef fbc:geneProduct="G_oxidase" />
        </fbc:geneProductAssociation>
      </reaction>
      <reaction id="R_amino_acids" name="Amino acid synthesis" reversible="false" fbc:lowerFluxBound="bound_0" fbc:upperFluxBound="bound_INF">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:reaction ram:kcatForward="1500" ram:kcatBackward="0" ram:maintenanceScaling="0" />
          </ram:RAM>
        </annotation>
        <listOfReactants>
          <speciesReference species="M_sugar" stoichiometry="5" constant="true" />
          <speciesReference species="M_NO3" stoichiometry="1" constant="true" />
          <speciesReference species="M_ATP" stoichiometry="10" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="M_amino_acid" stoichiometry="1" constant="true" />
        </listOfProducts>
        <fbc:geneProductAssociation>
          <fbc:geneProductRef fbc:geneProduct="G_anabolic_enzymes" />
        </fbc:geneProductAssociation>
      </reaction>
      <reaction id="R_make_structure" name="Synthesis of structure" reversible="false" fbc:lowerFluxBound="bound_0" fbc:upperFluxBound="bound_INF">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:reaction ram:kcatForward="250" ram:kcatBackward="0" ram:maintenanceScaling="0" />
          </ram:RAM>
        </annotation>
        <listOfReactants>
          <speciesReference species="M_sugar" stoichiometry="35" constant="true" />
          <speciesReference species="M_ATP" stoichiometry="60" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="M_structure" stoichiometry="1" constant="true" />
        </listOfProducts>
        <fbc:geneProductAssociation>
          <fbc:geneProductRef fbc:geneProduct="G_anabolic_enzymes" />
        </fbc:geneProductAssociation>
      </reaction>
      <reaction id="R_make_photosystem" name="Synthesis of photosystem" reversible="false" fbc:lowerFluxBound="bound_0" fbc:upperFluxBound="bound_INF">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:reaction ram:kcatForward="43.2" ram:kcatBackward="0" ram:maintenanceScaling="0" />
          </ram:RAM>
        </annotation>
        <listOfReactants>
          <speciesReference species="M_amino_acid" stoichiometry="1000" constant="true" />
          <speciesReference species="M_ATP" stoichiometry="4000" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="M_photosystem" stoichiometry="1" constant="true" />
        </listOfProducts>
        <fbc:geneProductAssociation>
          <fbc:geneProductRef fbc:geneProduct="G_ribosome" />
        </fbc:geneProductAssociation>
      </reaction>
      <reaction id="R_make_rubisco" name="Synthesis of rubisco" reversible="false" fbc:lowerFluxBound="bound_0" fbc:upperFluxBound="bound_INF">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:reaction ram:kcatForward="43.2" ram:kcatBackward="0" ram:maintenanceScaling="0" />
          </ram:RAM>
        </annotation>
        <listOfReactants>
          <speciesReference species="M_amino_acid" stoichiometry="1000" constant="true" />
          <speciesReference species="M_ATP" stoichiometry="4000" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="M_rubisco" stoichiometry="1" constant="true" />
        </listOfProducts>
        <fbc:geneProductAssociation>
          <fbc:geneProductRef fbc:geneProduct="G_ribosome" />
        </fbc:geneProductAssociation>
      </reaction>
      <reaction id="R_make_glycogen_enzymes" name="Synthesis of glycogen enzymes" reversible="false" fbc:lowerFluxBound="bound_0" fbc:upperFluxBound="bound_INF">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:reaction ram:kcatForward="43.2" ram:kcatBackward="0" ram:maintenanceScaling="0" />
          </ram:RAM>
        </annotation>
        <listOfReactants>
          <speciesReference species="M_amino_acid" stoichiometry="1000" constant="true" />
          <speciesReference species="M_ATP" stoichiometry="4000" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="M_glycogen_enzymes" stoichiometry="1" constant="true" />
        </listOfProducts>
        <fbc:geneProductAssociation>
          <fbc:geneProductRef fbc:geneProduct="G_ribosome" />
        </fbc:geneProductAssociation>
      </reaction>
      <reaction id="R_make_oxidase" name="Synthesis of oxidase" reversible="false" fbc:lowerFluxBound="bound_0" fbc:upperFluxBound="bound_INF">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:reaction ram:kcatForward="43.2" ram:kcatBackward="0" ram:maintenanceScaling="0" />
          </ram:RAM>
        </annotation>
        <listOfReactants>
          <speciesReference species="M_amino_acid" stoichiometry="1000" constant="true" />
          <speciesReference species="M_ATP" stoichiometry="4000" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="M_oxidase" stoichiometry="1" constant="true" />
        </listOfProducts>
        <fbc:geneProductAssociation>
          <fbc:geneProductRef fbc:geneProduct="G_ribosome" />
        </fbc:geneProductAssociation>
      </reaction>
      <reaction id="R_make_anabolic_enzymes" name="Synthesis of anabolic enzymes" reversible="false" fbc:lowerFluxBound="bound_0" fbc:upperFluxBound="bound_INF">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:reaction ram:kcatForward="43.2" ram:kcatBackward="0" ram:maintenanceScaling="0" />
          </ram:RAM>
        </annotation>
        <listOfReactants>
          <speciesReference species="M_amino_acid" stoichiometry="1000" constant="true" />
          <speciesReference species="M_ATP" stoichiometry="4000" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="M_anabolic_enzymes" stoichiometry="1" constant="true" />
        </listOfProducts>
        <fbc:geneProductAssociation>
          <fbc:geneProductRef fbc:geneProduct="G_ribosome" />
        </fbc:geneProductAssociation>
      </reaction>
      <reaction id="R_make_ribosome" name="Synthesis of ribosome" reversible="false" fbc:lowerFluxBound="bound_0" fbc:upperFluxBound="bound_INF">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:reaction ram:kcatForward="5.76" ram:kcatBackward="0" ram:maintenanceScaling="0" />
          </ram:RAM>
        </annotation>
        <listOfReactants>
          <speciesReference species="M_amino_acid" stoichiometry="7500" constant="true" />
          <speciesReference species="M_ATP" stoichiometry="30000" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="M_ribosome" stoichiometry="1" constant="true" />
        </listOfProducts>
        <fbc:geneProductAssociation>
          <fbc:geneProductRef fbc:geneProduct="G_ribosome" />
        </fbc:geneProductAssociation>
      </reaction>
      <reaction id="R_maintenance" name="Maintenance" reversible="false" fbc:lowerFluxBound="bound_0" fbc:upperFluxBound="bound_INF">
        <annotation>
          <ram:RAM xmlns:ram="https://www.fairdomhub.org/sops/304">
            <ram:reaction ram:kcatForward="" ram:kcatBackward="" ram:maintenanceScaling="1.2" />
          </ram:RAM>
        </annotation>
        <listOfReactants>
          <speciesReference species="M_ATP" stoichiometry="1" constant="true" />
        </listOfReactants>
      </reaction>
    </listOfReactions>
    <fbc:listOfGeneProducts>
      <fbc:geneProduct fbc:id="G_photosystem" fbc:label="G_photosystem" fbc:associatedSpecies="M_photosystem">
        <annotation>
          <defba:geneProduct xmlns:defba="urn:cobra-defba:sbml" generated="true" />
        </annotation>
      </fbc:geneProduct>
      <fbc:geneProduct fbc:id="G_rubisco" fbc:label="G_rubisco" fbc:associatedSpecies="M_rubisco">
        <annotation>
          <defba:geneProduct xmlns:defba="urn:cobra-defba:sbml" generated="true" />
        </annotation>
      </fbc:geneProduct>
      <fbc:geneProduct fbc:id="G_glycogen_enzymes" fbc:label="G_glycogen_enzymes" fbc:associatedSpecies="M_glycogen_enzymes">
        <annotation>
          <defba:geneProduct xmlns:defba="urn:cobra-defba:sbml" generated="true" />
        </annotation>
      </fbc:geneProduct>
      <fbc:geneProduct fbc:id="G_oxidase" fbc:label="G_oxidase" fbc:associatedSpecies="M_oxidase">
        <annotation>
          <defba:geneProduct xmlns:defba="urn:cobra-defba:sbml" generated="true" />
        </annotation>
      </fbc:geneProduct>
      <fbc:geneProduct fbc:id="G_anabolic_enzymes" fbc:label="G_anabolic_enzymes" fbc:associatedSpecies="M_anabolic_enzymes">
        <annotation>
          <defba:geneProduct xmlns:defba="urn:cobra-defba:sbml" generated="true" />
        </annotation>
      </fbc:geneProduct>
      <fbc:geneProduct fbc:id="G_ribosome" fbc:label="G_ribosome" fbc:associatedSpecies="M_ribosome">
        <annotation>
          <defba:geneProduct xmlns:defba="urn:cobra-defba:sbml" generated="true" />
        </annotation>
      </fbc:geneProduct>
    </fbc:listOfGeneProducts>
    <groups:listOfGroups>
      <groups:group groups:id="G_enzymes" groups:name="enzymes" groups:kind="classification">
        <annotation>
          <defba:group xmlns:defba="urn:cobra-defba:sbml" generated="true" />
        </annotation>
        <groups:listOfMembers>
          <groups:member groups:idRef="M_photosystem" />
          <groups:member groups:idRef="M_rubisco" />
          <groups:member groups:idRef="M_glycogen_enzymes" />
          <groups:member groups:idRef="M_oxidase" />
          <groups:member groups:idRef="M_anabolic_enzymes" />
          <groups:member groups:idRef="M_ribosome" />
        </groups:listOfMembers>
      </groups:group>
      <groups:group groups:id="G_quota" groups:name="quota" groups:kind="classification">
        <annotation>
          <defba:group xmlns:defba="urn:cobra-defba:sbml" generated="true" />
        </annotation>
        <groups:listOfMembers>
          <groups:member groups:idRef="M_structure" />
        </groups:listOfMembers>
      </groups:group>
      <groups:group groups:id="G_storage" groups:name="storage" groups:kind="classification">
        <annotation>
          <defba:group xmlns:defba="urn:cobra-defba:sbml" generated="true" />
        </annotation>
        <groups:listOfMembers>
          <groups:member groups:idRef="M_glycogen" />
        </groups:listOfMembers>
      </groups:group>
      <groups:group groups:id="G_extracellular" groups:name="extracellular" groups:kind="classification">
        <annotation>
          <defba:group xmlns:defba="urn:cobra-defba:sbml" generated="true" />
        </annotation>
        <groups:listOfMembers>
          <groups:member groups:idRef="M_photon" />
          <groups:member groups:idRef="M_CO2" />
          <groups:member groups:idRef="M_NO3" />
        </groups:listOfMembers>
      </groups:group>
    </groups:listOfGroups>
  </model>
</sbml>
